// The browser's half of explorer/plot/transport.py.
const ICONS = {
  first: "M5 5h3v14H5zM20 5v14L9 12z",
  back: "M16 5l-9 7 9 7v-4l-4-3 4-3z",
  play: "M7 4v16l13-8z",
  pause: "M6 5h4v14H6zM14 5h4v14h-4z",
  forward: "M8 5l9 7-9 7v-4l4-3-4-3z",
  last: "M16 5h3v14h-3zM4 5v14l11-7z",
}
const SLOWEST = 1.2 // steps a second at 1×
const LINGER = 1.8 // seconds on a milestone at 1×
const TICK = 80 // milliseconds

const icon = (name) => `<svg viewBox="0 0 24 24" aria-hidden="true"><path d="${ICONS[name]}"/></svg>`
const button = (name, label, key) =>
  `<button class="${name}" aria-label="${label}" title="${label} (${key})">${icon(name)}</button>`

export function render({model}) {
  const {unit} = model
  const bar = document.createElement("div")
  bar.className = "transport"
  bar.innerHTML = `
    ${button("first", `First ${unit}`, "Home")}${button("back", "Step back", "←")}${button("play", "Play", "Space")}
    ${button("forward", "Step forward", "→")}${button("last", `Last ${unit}`, "End")}
    <input type="range" min="0" aria-label="${unit[0].toUpperCase()}${unit.slice(1)}">
    <output></output>
    <select aria-label="Speed" title="Speed (− and +)">
      ${model.speeds.map((speed) => `<option value="${speed}">${speed}×</option>`).join("")}
    </select>`
  const [play, scrubber, counter, speed] = [".play", "input", "output", "select"].map((s) => bar.querySelector(s))
  let since = performance.now()

  function seek(frame) {
    model.playing = false
    model.frame = Math.max(0, Math.min(model.last, frame))
  }

  function faster(by) {
    model.speed = model.speeds[model.speeds.indexOf(model.speed) + by] ?? model.speed
  }

  const actions = {
    first: () => seek(0),
    back: (event) => seek(model.frame - (event.shiftKey ? 10 : 1)),
    forward: (event) => seek(model.frame + (event.shiftKey ? 10 : 1)),
    last: () => seek(model.last),
    play() {
      if (!model.playing && model.frame === model.last) model.frame = 0
      model.playing = !model.playing && model.last > 0
    },
  }
  const keys = {
    Home: actions.first, ArrowLeft: actions.back, " ": actions.play, ArrowRight: actions.forward, End: actions.last,
    "-": () => faster(-1), "+": () => faster(1), "=": () => faster(1),
  }

  function pressed(event) {
    if (!model.listening || !model.last || !keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return
    const target = event.composedPath()[0]
    const typing = target.closest?.("input, textarea, [role=combobox], [role=listbox]") && target !== scrubber
    // Space still presses a button that the keyboard has moved to.
    const tabbedTo = event.key === " " && target.matches?.("button") && target === reachedByTab
    if (typing || tabbedTo) return
    event.preventDefault()
    event.stopPropagation()
    if (event.key === " " && target.matches?.("button")) target.blur()
    keys[event.key](event)
  }

  let reachedByTab = null
  function released(event) {
    if (event.key === "Tab") reachedByTab = event.composedPath()[0]
  }

  function tick() {
    if (!model.playing || !model.listening) return (since = performance.now())
    if (model.shown !== model.frame) return
    const seconds = (model.speed * (performance.now() - since)) / 1000
    const rate = Math.max(SLOWEST, model.last / model.seconds)
    const steps = model.milestones.includes(model.frame) ? +(seconds > LINGER) : Math.floor(seconds * rate)
    if (!steps) return
    const milestone = model.milestones.find((frame) => frame > model.frame) ?? model.last
    model.frame = Math.min(model.frame + steps, milestone)
    if (model.frame === model.last) model.playing = false
  }

  function update() {
    since = performance.now()
    Object.assign(scrubber, {max: model.last, value: model.frame})
    counter.value = `${unit === "step" ? "" : `${unit} `}${model.frame.toLocaleString("en")} / ${model.last.toLocaleString("en")}`
    counter.style.minWidth = `${2 * model.last.toLocaleString("en").length + 2 + (unit === "step" ? 0 : unit.length)}ch`
    speed.value = model.speed
    const label = model.playing ? "Pause" : "Play"
    if (play.ariaLabel !== label) {
      Object.assign(play, {ariaLabel: label, title: `${label} (Space)`, innerHTML: icon(label.toLowerCase())})
    }
    for (const control of bar.querySelectorAll("button, input")) control.disabled = !model.last
  }

  for (const [name, action] of Object.entries(actions)) bar.querySelector(`.${name}`).onclick = action
  scrubber.oninput = () => seek(scrubber.valueAsNumber)
  speed.onchange = () => (model.speed = Number(speed.value))
  for (const name of ["frame", "last", "playing", "speed"]) model.on(name, update)
  window.addEventListener("keydown", pressed, true)
  window.addEventListener("keyup", released, true)
  const timer = setInterval(tick, TICK)
  model.on("remove", () => {
    clearInterval(timer)
    window.removeEventListener("keydown", pressed, true)
    window.removeEventListener("keyup", released, true)
  })
  update()
  return bar
}
