/** What `--set NAME=VALUE` can change. The defaults are the scenes that the targets were set for. */
export const DEFAULTS = {
  width: 1920,
  height: 1080,
  /** How long each motion lasts. */
  seconds: 5,
  /** Picks the text, the photograph and the moments of key presses. */
  seed: 1,
  font: 'monospace',
  fontSize: 13,
  lineHeight: 16,
  /** `prose` fills the lines; `code` keeps a source file's own. */
  text: 'prose',
  /** `dark` or `light`. */
  theme: 'dark',
  /** An image file, in place of the generated photograph. */
  photo: '',
  /** Whether the photograph covers the whole desktop. */
  wallpaper: false,
  /** Moves every window right and down by this many pixels. */
  offset: 0,
  /** Milliseconds between steps of scrolling and dragging. */
  stepMs: 20,
  scrollWidth: 1600,
  scrollHeight: 896,
  /** On average. */
  scrollBy: 16,
  dragWidth: 700,
  dragHeight: 400,
  dragX: 4,
  dragY: 2,
  videoWidth: 1280,
  videoHeight: 720,
  videoRate: 30,
  linkMegabits: 5,
  linkRoundTripMs: 80,
  consoles: 100,
  /** Over three gateways. */
  sharedConsoles: 300,
  viewers: 50,
  tiles: 30,
  /** The window that scrolls in each of them. */
  tileScrollWidth: 960,
  tileScrollHeight: 540,
  /** Whether Guacamole's WebSocket is compressed, which wins back most of what Base64 costs it. */
  guacamoleDeflate: false,
};

export type Parameters = typeof DEFAULTS;

const CHOICES = { text: ['prose', 'code'], theme: ['dark', 'light'] };
const MAY_BE_ZERO = ['seed', 'offset', 'dragX', 'dragY', 'linkRoundTripMs'];

export function readParameters(assignments: string[]): Parameters {
  const parameters = { ...DEFAULTS };
  for (const assignment of assignments) {
    const [, name = assignment, value = ''] = /^(\w+)=(.*)$/.exec(assignment) ?? [];
    if (!Object.hasOwn(DEFAULTS, name)) {
      throw new Error(`No parameter is called "${name}". There are: ${Object.keys(DEFAULTS).join(', ')}.`);
    }
    const type = typeof DEFAULTS[name];
    const choices = type === 'boolean' ? ['true', 'false'] : CHOICES[name];
    if (choices && !choices.includes(value)) throw new Error(`${name} is ${choices.join(' or ')}.`);
    const least = MAY_BE_ZERO.includes(name) ? 0 : 1;
    if (type === 'number' && !(/^\d+$/.test(value) && Number(value) >= least)) {
      throw new Error(`${name} takes a whole number from ${least}.`);
    }
    parameters[name] = type === 'number' ? Number(value) : type === 'boolean' ? value === 'true' : value;
  }
  return parameters;
}
