// The browser's half of explorer/gallery.py.
const make = (tag, properties, ...children) => {
  const element = Object.assign(document.createElement(tag), properties)
  element.append(...children)
  return element
}

export function render({model}) {
  const dialog = make("dialog", {ariaLabel: "Gallery"})
  const card = ({name, title, description, credit}) => make(
    "button",
    {
      className: "card",
      onclick() {
        model.send_msg(name)
        dialog.close()
      },
    },
    make("img", {src: `gallery/${name}.png`, alt: ""}),
    make("b", {}, title),
    make("span", {}, description),
    make("small", {}, credit),
  )

  function open() {
    if (!dialog.children.length) {
      const close = make("button", {className: "close", ariaLabel: "Close", onclick: () => dialog.close()}, "×")
      dialog.append(make("header", {}, make("h1", {}, "Choose a system"), close))
      for (const {title, entries} of model.groups) {
        dialog.append(make("h2", {}, title), make("div", {className: "cards"}, ...entries.map(card)))
      }
    }
    dialog.showModal()
  }

  dialog.onclick = ({clientX: x, clientY: y, target}) => {
    const {left, right, top, bottom} = dialog.getBoundingClientRect()
    if (target === dialog && (x < left || x > right || y < top || y > bottom)) dialog.close()
  }
  return make("div", {}, make("button", {className: "open", onclick: open}, "Gallery"), dialog)
}
