// What the page does without the server: keeping a plot's shape, saying that it is cut off, taking a dropped
// file, and saving a figure with its legend.
window.horseshoe = {
  find(selector, root = document) {
    const found = root.querySelector(selector)
    if (found) return found
    for (const element of root.querySelectorAll("*")) {
      const inner = element.shadowRoot && this.find(selector, element.shadowRoot)
      if (inner) return inner
    }
    return null
  },

  // Widen a phase plot's view until its boxes are square. `square.tags` holds the domain's width and height,
  // and the least and greatest share of them that may be in view. A range's `tags` hold the ends that it was
  // last fitted to and those that were asked for, so that resizing to and fro does not creep outward.
  fit(figure, square) {
    if (this.fitting.has(figure)) return
    this.fitting.add(figure)
    queueMicrotask(() => {  // after both ranges have changed
      try {
        const [width, height, least, most] = square.tags
        const pixels = [figure.inner_width, figure.inner_height]
        const ranges = [figure.x_range, figure.y_range]
        if (!(Math.min(...pixels) > 1)) return
        for (const tool of figure.toolbar.tools) {
          if ("match_aspect" in tool) tool.setv({match_aspect: square.active}, {sync: false})
          if ("zoom_on_axis" in tool) tool.setv({zoom_on_axis: !square.active}, {sync: false})
        }
        const untouched = ranges.every(({start, end, tags}) => start === tags[0] && end === tags[1])
        const asked = ranges.map(({start, end, tags}) => untouched ? tags.slice(2) : [start, end])
        const shape = [width, height].map((side, k) => side * pixels[k] / Math.max(...pixels))
        const shares = asked.map(([start, end], k) => (end - start) / shape[k])
        ranges.forEach((range, k) => {
          const share = Math.min(Math.max(square.active ? Math.max(...shares) : shares[k], least), most)
          const spare = Math.abs(share / shares[k] - 1) > 0.002 ? (share - shares[k]) * shape[k] / 2 : 0
          const [start, end] = [asked[k][0] - spare, asked[k][1] + spare]
          const near = Math.abs(start - range.start) + Math.abs(end - range.end) < 0.002 * (end - start)
          range.setv({min_interval: least * shape[k], max_interval: most * shape[k]}, {sync: false})
          if (!near) range.setv({start, end})
          range.setv({tags: [range.start, range.end, ...asked[k]]}, {sync: false})
        })
      } catch (error) {
        if (!String(error).includes("unset")) throw error  // the frame has not been laid out yet
      } finally {
        this.fitting.delete(figure)
      }
    })
  },
  fitting: new WeakSet(),

  // On a phone a figure's tools go above it, and leave it the whole width.
  arrange(figure) {
    const place = matchMedia("(max-width: 600px)").matches ? "above" : figure.usual_toolbar
    figure.usual_toolbar ??= figure.toolbar_location
    if (figure.toolbar_location && place) figure.setv({toolbar_location: place}, {sync: false})
  },

  // Say that the page is cut off. The address holds its state, so reloading loses nothing that was applied.
  cutOff(closed) {
    this.closed ||= closed
    if (this.leaving || document.querySelector(".cut-off")) return
    const banner = Object.assign(document.createElement("div"), {className: "cut-off"})
    banner.innerHTML = `<div role="alert"><p><b>The connection to the server is lost,</b> so this page cannot answer.
      <span></span></p><button>Reconnect</button></div>`
    banner.querySelector("button").onclick = async () => {
      if (await this.reachable()) return location.reload()
      banner.querySelector("span").textContent = "The server does not answer yet. If it is yours, start it again."
    }
    banner.querySelector("span").textContent = "Reconnecting reloads it, with the same map, options and view."
    document.body.append(banner)
  },

  async reachable() {
    const options = {method: "HEAD", cache: "no-store", signal: AbortSignal.timeout(20_000)}
    return fetch("assets/logo.svg", options).then((answer) => answer.ok, () => false)
  },

  // A link that dies without a word closes no socket, so ask the server now and then.
  async watchConnection() {
    while (!this.closed) {
      await new Promise((resolve) => setTimeout(resolve, 10_000))
      if (document.hidden || this.closed) continue
      if (!(await this.reachable())) this.cutOff(false)
      else if (!this.closed) document.querySelector(".cut-off")?.remove()
    }
  },

  // `entries` are [label, colour, shape], drawn in lines under the figure.
  savePng(figure, name, entries, ink) {
    const source = Bokeh.index.find_one(figure).export("png", true).canvas
    const scale = window.devicePixelRatio || 1
    const canvas = document.createElement("canvas")
    const context = canvas.getContext("2d")
    const font = `${13 * scale}px Roboto, sans-serif`
    const [margin, line, swatch] = [16 * scale, 22 * scale, 10 * scale]
    context.font = font
    let [x, y] = [margin, source.height + line / 2]
    const placed = entries.map(([label, colour, shape]) => {
      const width = 3 * swatch + context.measureText(label).width
      if (x > margin && x + width > source.width) [x, y] = [margin, y + line]
      x += width
      return {label, colour, shape, left: x - width, middle: y}
    })
    canvas.width = source.width
    canvas.height = entries.length ? y + line : source.height
    context.fillStyle = figure.background_fill_color
    context.fillRect(0, 0, canvas.width, canvas.height)
    context.drawImage(source, 0, 0)
    Object.assign(context, {font, textBaseline: "middle"})
    for (const {label, colour, shape, left, middle} of placed) {
      const height = ["line", "dashed"].includes(shape) ? swatch / 4 : swatch
      context.fillStyle = colour
      context.beginPath()
      context.roundRect(left, middle - height / 2, swatch, height, shape === "box" ? 0 : swatch)
      context.fill()
      context.fillStyle = figure.background_fill_color
      if (shape === "dashed") context.fillRect(left + 0.4 * swatch, middle - height, 0.2 * swatch, 2 * height)
      context.fillStyle = ink
      context.fillText(label, left + 1.5 * swatch, middle)
    }
    Object.assign(document.createElement("a"), {download: `${name}.png`, href: canvas.toDataURL()}).click()
  },
}

horseshoe.watchConnection()
window.addEventListener("offline", () => horseshoe.reachable().then((yes) => yes || horseshoe.cutOff(false)))
window.addEventListener("pagehide", () => horseshoe.leaving = true)
window.addEventListener("pageshow", (event) => event.persisted && location.reload())

for (const kind of ["dragover", "dragleave", "drop"]) {
  window.addEventListener(kind, (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return
    event.preventDefault()
    event.stopPropagation()
    document.body.classList.toggle("dropping", kind === "dragover")
    if (kind === "drop") {
      const input = horseshoe.find("input[type=file]", horseshoe.find(".open-file").shadowRoot)
      input.files = event.dataTransfer.files
      input.dispatchEvent(new Event("change", {bubbles: true}))
    }
  }, true)
}

// Bokeh draws a dotted frame round a figure that has the focus, even from a click.
window.addEventListener("pointerdown", (event) => {
  const figure = event.composedPath().find((element) => element.classList?.contains("bk-Canvas"))
  figure?.style.setProperty("--outline-width", "0")
}, true)

// On a canvas Bokeh's em is always 13 pixels. Let it grow with the page's type, for large screens.
{
  let em
  window.addEventListener("resize", () => em = undefined)
  Object.defineProperty(Bokeh.require("core/graphics").GraphicsBox.prototype, "_base_font_size", {
    get: () => em ??= 0.9 * parseFloat(getComputedStyle(document.documentElement).fontSize),
    set() {},
  })
}
