import { badFrameAddress } from '../../protocol/failures/embedding.ts';
// The page in the iframe: /embed/frame#machine=ID&ticket=TICKET. A fragment reaches no server's log.
import type { ConnectOptions, ConsoleEvents } from '../console/index.ts';
import { make, Panel } from './panel.ts';

const REPORTED: (keyof ConsoleEvents)[] = [
  'statechange',
  'controlchange',
  'stallchange',
  'expirychange',
  'screenresize',
  'credentials',
  'failure',
  'notice',
];

const panel = new Panel(document.body);
const vm = panel.console;
let ticket = '';

/** The gateway lets only listed origins frame this page, so the parent is one of them. */
const report = (event: string, detail: unknown) =>
  parent.postMessage({ type: 'vrdp-console', event, detail }, '*');

function connect(credentials?: ConnectOptions['credentials']): void {
  try {
    vm.connect({ ticket, credentials });
  } catch (error) {
    const { message } = error as Error;
    vm.disconnect();
    panel.say(message);
    report('failure', badFrameAddress({ reason: message }));
  }
}

function open(): void {
  const fragment = new URLSearchParams(location.hash.slice(1));
  ticket = fragment.get('ticket') ?? '';
  vm.setAttribute('gateway', '..');
  vm.setAttribute('machine', fragment.get('machine') ?? '');
  vm.setAttribute('monitor', fragment.get('monitor') ?? '1');
  vm.viewOnly = fragment.has('view-only');
  connect();
}

function logonForm(passwordOnly = false): HTMLFormElement {
  const username = make('input', { autocomplete: 'off' });
  const password = make('input', { type: 'password', autocomplete: 'off' });
  const onsubmit = (event: Event) => {
    event.preventDefault();
    connect({ username: username.value, password: password.value });
  };
  return make(
    'form',
    { onsubmit },
    ...(passwordOnly ? [] : [make('label', {}, 'User name', username)]),
    make('label', {}, 'Password', password),
    make('button', {}, 'Connect'),
  );
}

function showState(): void {
  const { state, failure } = vm;
  if (state === 'connected') panel.say();
  else if (state === 'reconnecting') panel.say(`${failure?.message} Reconnecting…`);
  else if (!failure) panel.say(state === 'connecting' ? 'Connecting…' : 'Disconnected.');
  else if (failure.code === 'logon-refused') panel.say(failure.message, logonForm(failure.passwordOnly));
  else panel.say(`${failure.message} ${failure.nextStep}`);
}

async function obey({ method, args }: { method: unknown; args: never[] }): Promise<unknown> {
  if (method === 'sendKeys') return vm.keyboard.sendKeys(...args);
  if (method === 'sendText') return vm.keyboard.sendText(String(args[0]));
  throw new RangeError('The method is sendKeys or sendText.');
}

Object.assign(document.body.style, { margin: '0', height: '100vh' });
vm.on('statechange', showState);
for (const name of REPORTED) vm.on(name, (detail) => report(name, detail));
addEventListener('hashchange', open);
addEventListener('message', ({ source, data }) => {
  if (source !== parent || parent === window || data?.type !== 'vrdp-console') return;
  obey(data).catch(({ message }) => report('notice', { level: 'error', message }));
});
open();
