// Faults of Bokeh and Panel that show when the server changes a page while it is being drawn.

// Panel's script comes after this one. Its module loader sends the event a second time.
const withPanel = (mend) => document.addEventListener("DOMContentLoaded", mend, {once: true})

// Panel's React widgets read a property at one moment, and start to listen to it at a later one, so they miss a
// change in between. They also write back each value that they draw, which undoes any newer one from the server.
// This hook takes the place of theirs: it catches up when it starts to listen, and writes only the widget's own values.
function useProperty(React, data, name) {
  const [state, setState] = React.useState(() => ({value: data[name], own: false}))
  const take = React.useCallback((next, own) => setState((old) => {
    const value = typeof next === "function" ? next(old.value) : next
    return Object.is(value, old.value) ? old : {value, own}
  }), [])
  React.useEffect(() => {
    const {change} = data.property(name)
    const hear = () => take(data[name], false)
    change.connect(hear)
    if (!Object.is(data[name], state.value)) hear()
    return () => void change.disconnect(hear)
  }, [])
  React.useEffect(() => {
    if (state.own) data.setv({[name]: state.value})
  }, [state])
  return [state.value, React.useCallback((next) => take(next, true), [])]
}

withPanel(() => {
  const {prototype} = Bokeh.Panel.ReactComponent.prototype.default_view
  const {lazy_initialize} = prototype
  prototype.lazy_initialize = async function () {
    await lazy_initialize.call(this)
    const {bundle, esm, data, events} = this.model
    const {React} = (await this._module_cache.get(bundle === "url" ? esm : bundle)).default
    const plain = (name) => name in data.properties && !events.includes(name)
    const mended = (model) => {
      const useState = (name) => plain(name) ? useProperty(React, data, name) : model.useState(name)
      return new Proxy(model, {get: (model, key) => key === "useState" ? useState : model[key]})
    }
    const widget = this.render_fn
    const value = (props) => React.createElement(widget, {...props, model: React.useMemo(() => mended(props.model), [])})
    Object.defineProperty(this, "render_fn", {value})
  }
})

// A row or column hears of new children only once all its siblings are built. Catch up with any that came before.
{
  const {prototype} = Bokeh.require("models/layouts/flex_box").FlexBoxView
  const {connect_signals, after_render} = prototype
  const behind = new WeakSet()
  prototype.connect_signals = function () {
    connect_signals.call(this)
    const [built, wanted] = [this._child_views, this.model.children]
    if (built.size !== wanted.length || !wanted.every((child) => built.has(child))) behind.add(this)
    this.on_change(this.model.properties.children, () => behind.delete(this))
  }
  prototype.after_render = function () {
    after_render.call(this)
    if (behind.delete(this)) this.update_children()
  }
}

// An HTML pane that is shown or hidden before it is first drawn reaches for a container that it lacks.
withPanel(() => {
  Bokeh.Panel.HTML.prototype.default_view.prototype.container = document.createElement("div")
})
