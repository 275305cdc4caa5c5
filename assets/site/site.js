// Plays back a figure that explorer/site/recording.py has stored. The address keeps its settings.
const PLAY_MS = 700

function start(figure) {
  const {controls, frames, pool, spots, tapped} = JSON.parse(figure.querySelector("script").textContent)
  const [caption, keys, frame] = [".caption", ".keys", ".frame"].map((name) => figure.querySelector(name))
  const asked = new URLSearchParams(location.hash.slice(1))
  for (const control of controls) {
    const place = control.texts.indexOf(asked.get(control.name))
    control.at = place < 0 ? control.start : place
    control.last = control.texts.length - 1
    control.box = figure.querySelector(`[data-name="${control.name}"]`)
    control.slider = control.box.querySelector("input")
  }
  const stepper = controls.find(({box}) => box.matches(".step"))
  let layers = new Map() // those on show, by their places in the pool
  let [wanted, timer, noting] = [null, null, null]

  // The old picture stays until the new one's images are ready, so that a slider does not flicker.
  async function draw() {
    const row = (wanted = frames[controls.reduce((sum, {at, last}) => sum * (last + 1) + at, 0)])
    const made = (place) => document.createRange().createContextualFragment(pool[place]).firstChild
    const next = new Map(row.slice(2).map((place) => [place, layers.get(place) ?? made(place)]))
    await Promise.allSettled([...next.values()].map((layer) => layer.decode?.()))
    if (row !== wanted) return
    layers = next
    frame.replaceChildren(...layers.values())
    frame.parentElement.classList.toggle("bare", !frame.querySelector(".axes"))
    caption.innerHTML = pool[row[0]]
    keys.innerHTML = pool[row[1]]
  }

  function update() {
    for (const {box, slider, at, last, texts} of controls) {
      if (slider) {
        slider.value = at
        slider.setAttribute("aria-valuetext", texts[at])
        box.querySelector("output").value = box.matches(".step") ? `${texts[at]} / ${texts[last]}` : texts[at]
      }
      for (const button of box.querySelectorAll("[value]:not(input)")) button.setAttribute("aria-pressed", +button.value === at)
    }
    draw()
  }

  function set(control, at) {
    control.at = control.box.matches(".point") ? at % (control.last + 1) : Math.max(0, Math.min(control.last, at))
    update()
    clearTimeout(noting) // browsers limit how often the address may change
    noting = setTimeout(() => {
      const changed = controls.filter(({at, start}) => at !== start).map(({name, texts, at}) => [name, texts[at]])
      history.replaceState(null, "", `#${new URLSearchParams(changed)}`)
    }, 300)
  }

  function play(on) {
    clearInterval(timer)
    stepper.box.querySelector(".play").setAttribute("aria-label", on ? "Pause" : "Play")
    if (on && stepper.at === stepper.last) set(stepper, 0)
    timer = on ? setInterval(() => (stepper.at < stepper.last ? set(stepper, stepper.at + 1) : play(false)), PLAY_MS) : null
  }

  function move(control, at) {
    if (control === stepper) play(false)
    set(control, at)
  }

  for (const control of controls) {
    control.slider?.addEventListener("input", () => move(control, control.slider.valueAsNumber))
    for (const button of control.box.querySelectorAll("button")) {
      const {by} = button.dataset
      button.onclick = () => (button.matches(".play") ? play(!timer) : move(control, by ? control.at + +by : +button.value))
    }
  }

  window.addEventListener("keydown", (event) => {
    const by = {ArrowLeft: -1, ArrowRight: 1}[event.key]
    if (!stepper || !by || event.altKey || event.ctrlKey || event.metaKey || event.target.matches("input")) return
    event.preventDefault()
    move(stepper, stepper.at + by * (event.shiftKey ? 10 : 1))
  })

  if (spots.length) {
    frame.style.cursor = "pointer"
    frame.onclick = ({clientX, clientY}) => {
      const {left, top, width, height} = frame.getBoundingClientRect()
      const far = ([x, y]) => Math.hypot(left + x * width - clientX, top + y * height - clientY)
      move(controls[tapped], spots.reduce((best, spot) => (far(spot) < far(best) ? spot : best))[2])
    }
  }
  update()
}

for (const data of document.querySelectorAll("figure > script")) start(data.parentElement)
