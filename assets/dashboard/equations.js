// The browser's half of the editor's text area. A copy of the text lies under it, and carries the mark.
export function render({model}) {
  const box = Object.assign(document.createElement("div"), {className: "sheet"})
  const copy = Object.assign(document.createElement("div"), {ariaHidden: "true"})
  const area = Object.assign(document.createElement("textarea"), {
    ariaLabel: "Equations", spellcheck: false, autocapitalize: "off", autocomplete: "off", value: model.text, rows: 2,
  })
  area.setAttribute("autocorrect", "off")
  box.append(copy, area)

  function update() {
    const [text, start, end] = model.mark
    const letters = [...area.value]  // the server counts code points
    const marked = text === area.value
    area.ariaInvalid = marked
    if (!marked) return copy.replaceChildren(area.value, " ")
    const mark = Object.assign(document.createElement("mark"), {textContent: letters.slice(start, end).join("")})
    copy.replaceChildren(letters.slice(0, start).join(""), mark, letters.slice(end).join(""), " ")
  }

  area.oninput = () => {
    model.text = area.value
    update()
  }
  model.on("text", () => {
    if (area.value !== model.text) area.value = model.text
    update()
  })
  model.on("mark", update)
  update()
  return box
}
