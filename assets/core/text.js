/* Users' text in Plotly's labels, where tags and %{fields} would be interpreted. */

const escape = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll("%{", "%&#123;");
/** As `components.theme.plain` does. */
export function shorten(text, most) {
  const end = text.match(/ ?\d{1,6}$/)?.[0] ?? "";
  return text.length > most ? `${text.slice(0, most - 1 - end.length).trimEnd()}…${end}` : text;
}
export const plotText = (text, length = 60) => escape(shorten(text, length));
