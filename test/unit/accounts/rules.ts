// Who may use each route and each WebSocket message, written down apart from the code that enforces it.
// `matrix.test.ts` finds them all by itself, and fails for one that has no line here.

const M = '/api/machines/:id';

/** By what they need. Under `M` a permission counts on that machine, and elsewhere on the whole gateway. */
export const ROUTES = {
  public: [
    'GET /',
    'GET /assets/*',
    'GET /healthz',
    'GET /embed/frame',
    'GET /embed/frame.js',
    'GET /embed/vrdp-console.js',
    'GET /embed/vrdp-console.classic.js',
    'GET /rdpweb/swfobject.js',
    'GET /rdpweb/webclient.js',
    `OPTIONS ${M}`,
    'OPTIONS /api/rdpweb/tickets',
    'GET /api/session',
    'POST /api/session',
    'POST /api/session/oidc',
    'GET /api/session/oidc/callback',
    'POST /api/visit/preview',
    'POST /api/visit',
    'GET /api/visit',
  ],
  'signed-in': [
    'DELETE /api/session',
    'GET /api/openapi.json',
    'GET /api/machines',
    'GET /api/hosts',
    'POST /api/rdpweb/tickets',
    'WS /api/events',
    // Each task needs the permission that began it, which test/unit/tasks walks.
    'GET /api/tasks',
    'GET /api/tasks/:task',
    'POST /api/tasks/:task/cancel',
    // Each recording has its own rule, which test/unit/recording walks.
    'GET /api/recordings',
    'GET /api/recordings/:recording',
    'GET /api/recordings/:recording/file',
  ],
  'own-account': [
    'GET /api/account',
    'PUT /api/account/password',
    'DELETE /api/account/sessions',
    'POST /api/account/totp',
    'PUT /api/account/totp',
    'POST /api/account/totp/removal',
    'POST /api/account/recovery-codes',
    'POST /api/account/tokens',
    'DELETE /api/account/tokens/:token',
  ],
  view: [
    `GET ${M}`,
    `GET ${M}/details`,
    `GET ${M}/thumbnail`,
    `POST ${M}/refresh`,
    `WS ${M}/console`,
    `DELETE ${M}/tickets/:ticket`,
    `GET ${M}/invitations`,
    `DELETE ${M}/invitations/:invitation`,
    `PUT ${M}/guests/:guest`,
    `DELETE ${M}/guests/:guest`,
  ],
  invite: [`POST ${M}/invitations`, `POST ${M}/tickets`],
  restore: [`POST ${M}/snapshots/:snapshot/restore`],
  power: [`POST ${M}/power`],
  usb: [`POST ${M}/usb/links`, `WS ${M}/usb`],
  serial: [`GET ${M}/serial`, `WS ${M}/serial/:port`],
  administer: [
    'GET /metrics',
    'GET /api/users',
    'POST /api/users',
    'GET /api/users/:user',
    'PATCH /api/users/:user',
    'DELETE /api/users/:user',
    'DELETE /api/users/:user/sessions',
    'POST /api/users/:user/tokens',
    'DELETE /api/users/:user/tokens/:token',
    'DELETE /api/recordings/:recording',
    'GET /api/audit',
    'GET /api/audit.csv',
    `GET ${M}/credentials`,
    `PUT ${M}/credentials`,
    `DELETE ${M}/credentials`,
    `GET ${M}/isos`,
    `PUT ${M}/drives/:drive`,
    `POST ${M}/teleport`,
    `POST ${M}/snapshots`,
    `DELETE ${M}/snapshots/:snapshot`,
    `POST ${M}/cures/:cure`,
    `POST ${M}/usb-filter`,
    `PUT ${M}/serial/:port`,
  ],
};

/** All that a visitor's pass opens. */
export const VISITOR_ROUTES = [`GET ${M}`, `WS ${M}/console`];

/** What a viewer who is alone on a console may send, by the permissions that it needs. */
export const CONSOLE_MESSAGES = {
  view: ['watch', 'shown', 'remove person', 'point', 'say'],
  control: [
    'key down',
    'key up',
    'release keys',
    'release leftover buttons',
    'pointer',
    'wheel',
    'touch',
    'play',
    'stop playing',
    'resize',
    'record',
    'request control',
    'take control',
    'hand over',
    'decline request',
  ],
  'clipboard-to-guest': ['clipboard offer'],
  'clipboard-from-guest': ['clipboard fetch'],
  sound: ['listen'],
  microphone: ['voice', 'voice end'],
  usb: ['USB offer', 'USB withdraw', 'USB piece', 'USB receipt'],
};

/** What is left, whatever is granted, while someone else is in control. */
export const OUT_OF_TURN_MESSAGES = [
  ...CONSOLE_MESSAGES.view,
  ...CONSOLE_MESSAGES.sound,
  ...CONSOLE_MESSAGES.usb,
  'record',
  'request control',
  'take control',
  'hand over',
  'decline request',
];

export const SERIAL_MESSAGES = {
  serial: ['serial shown'],
  'serial control': ['serial input'],
};

/** Open to whoever the socket's route has let in. */
export const SESSION_MESSAGES = ['open', 'echo', 'serial attach'];

/** Sent by the gateway, or carried inside another message. From a viewer they are ignored. */
export const IGNORED_MESSAGES = [
  'opened',
  'failed',
  'expect',
  'frame',
  'played',
  'pointer shape',
  'touch offer',
  'unicode offer',
  'input dropped',
  'input refused',
  'resize failed',
  'asleep',
  'server stalled',
  'clipboard available',
  'copied',
  'clipboard offer result',
  'clipboard fetch result',
  'sound',
  'recording',
  'screen recording',
  'no sound',
  'no USB',
  'USB refused',
  'USB ignored',
  'USB request',
  'USB completion',
  'serial attached',
  'serial status',
  'serial output',
  'serial taken',
  'control',
  'presence',
  'controller pointer',
  'pointed',
  'said',
  'sharing refused',
];
