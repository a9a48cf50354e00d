/** An element of the page's own markup, checked to be of the type that the script expects. */
export function byId<Type extends HTMLElement>(id: string, type: new () => Type): Type {
  const element = document.getElementById(id);
  if (!(element instanceof type)) throw new Error(`the page has no ${type.name} called ${id}`);
  return element;
}

/** Strings among the children become text, never markup. */
export function create<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/** Leaves unchanged text alone, so that a selection survives and a screen reader does not repeat it. */
export function setText(element: Element, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}

export function onClick(id: string, act: () => void): HTMLButtonElement {
  const button = byId(id, HTMLButtonElement);
  button.addEventListener('click', act);
  return button;
}

/** A button that stays pressed or not, starting as its markup says. */
export function onToggle(id: string, act: (pressed: boolean) => void): HTMLButtonElement {
  const button = onClick(id, () => {
    const pressed = button.ariaPressed !== 'true';
    button.ariaPressed = String(pressed);
    act(pressed);
  });
  return button;
}
