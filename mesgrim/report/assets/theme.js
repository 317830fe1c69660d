// Figures are described in the colours of the light theme. These functions turn them for the dark one.
const darkScheme = matchMedia("(prefers-color-scheme: dark)");
const printing = () => document.documentElement.classList.contains("printing");

function luminance(channels) {
  const [red, green, blue] = channels.map((each) => (each / 255) ** 2.2);
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

function themedColour(colour) {
  if (!darkScheme.matches || printing()) return colour;
  if (colour in DARK) return DARK[colour];
  // A colour keeps its hue, and is lightened only if it would be lost on the background.
  let channels = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  while (luminance(channels) < 0.12) channels = channels.map((each) => Math.min(255, each * 1.06 + 1));
  return `rgb(${channels.map(Math.round)})`;
}

// Gives a copy, as plotly changes what it is handed.
function themed(value, key = "") {
  if (typeof value === "string") return /color|shadow/.test(key) ? value.replace(/#[0-9a-f]{6}/g, themedColour) : value;
  if (Array.isArray(value)) return value.map((item) => themed(item, key));
  if (value?.constructor !== Object) return value;
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, themed(item, name)]));
}
