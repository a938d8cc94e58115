// All text enters the page as text nodes, never as markup, so no name can be taken for any.

export type Content = Node | string | undefined | false;
type Attributes = Readonly<Record<string, string | number>>;

function filled<Made extends Element>(element: Made, attributes: Attributes, content: readonly Content[]): Made {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  for (const each of content) if (each) element.append(each);
  return element;
}

export function html<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...content: Content[]
): HTMLElementTagNameMap[Tag] {
  return filled(document.createElement(tag), attributes, content);
}

export function svg<Tag extends keyof SVGElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...content: Content[]
): SVGElementTagNameMap[Tag] {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, content);
}

export function button(attributes: Attributes, onClick: () => void, ...content: Content[]): HTMLButtonElement {
  const element = html("button", { type: "button", ...attributes }, ...content);
  element.addEventListener("click", (event) => {
    event.stopPropagation();
    onClick();
  });
  return element;
}

/** Sets an attribute only if it differs, as the browser would lay out and paint the element again even if it did not. */
export function renew(element: Element, name: string, value: string): void {
  if (element.getAttribute(name) !== value) element.setAttribute(name, value);
}

/** Where `redraw` replaces the button that has the keyboard's focus, the one with the same name gets it. */
export function keepingFocus(parent: Element, redraw: () => void): void {
  const nameOf = (each: Element): string | null => each.getAttribute("name") ?? each.textContent;
  const focused = parent.querySelector("button:focus");
  redraw();
  if (!focused || focused.isConnected) return;
  [...parent.querySelectorAll("button")]
    .find((each) => nameOf(each) === nameOf(focused))
    ?.focus({ preventScroll: true });
}
