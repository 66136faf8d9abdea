// /rdpweb/webclient.js: the globals that pages for VirtualBox's Flash control expect.
import { RDPWEB_UUID, RdpWebControl } from './control.ts';

const gateway = new URL('..', (document.currentScript as HTMLScriptElement).src);

/** Later, so that a page's callback never runs in the middle of its own call or of the control's. */
function tell(event: string, id: string): void {
  queueMicrotask(() => Reflect.get(window, `RDPWebEvent${event}`)?.(id));
}

/** A bare number is pixels, as in an `<object>`'s attribute. */
const cssLength = (length: unknown) => (/^\d+$/.test(String(length)) ? `${length}px` : String(length));

function embed(id: string, width: unknown, height: unknown): void {
  if (document.readyState === 'loading') {
    document.addEventListener('DOMContentLoaded', () => embed(id, width, height));
    return;
  }
  const place = document.getElementById(id);
  if (!place) return;
  const control = RdpWebControl.create(gateway, {
    event: (name) => tell(name, id),
    resized: (size) => RDPWebClient._controlResize(id, size.width, size.height),
  });
  control.id = id;
  Object.assign(control.style, { width: cssLength(width), height: cssLength(height) });
  place.replaceWith(control);
  setTimeout(() => {
    if (!control.isConnected) return;
    RDPWebClient._controlInit(id);
    tell('Loaded', id);
  });
}

/** These worked around Flash, which kept the right button to itself. The console sees it directly. */
const notNeeded = () => true;

const RDPWebClient = {
  RDPWebUUID: RDPWEB_UUID,
  embedSWF: (_file: string, id: string) => embed(id, '100%', '100%'),
  getFlashById: (id: string) => document.getElementById(id),
  isRDPWebControlById: (id: string) => RDPWebClient.isRDPWebControlByElement(document.getElementById(id)),
  isRDPWebControlByElement: (element: unknown) =>
    (element as Partial<RdpWebControl> | null)?.getProperty?.('UUID') === RDPWEB_UUID,
  _controlInit(_id: string): void {},
  _controlResize(id: string, width: number, height: number): void {
    const container = document.getElementById(`${id}Container`);
    if (container) Object.assign(container.style, { width: `${width}px`, height: `${height}px` });
  },
  _MozillaContextMenu: notNeeded,
  _MozillaMouse: notNeeded,
  _MozillaMouseOut: notNeeded,
  _IEContextMenu: notNeeded,
  _IEMouse: notNeeded,
  _IEMouseOut: notNeeded,
};

const swfobject = {
  ua: { w3: true, pv: [32, 0, 0] },
  hasFlashPlayerVersion: () => true,
  embedSWF(url: string, id: string, width: unknown, height: unknown): void {
    if (/RDPClientUI/i.test(url)) embed(id, width, height);
  },
};

// The real swfobject.js may still be loaded, before or after this. It keeps all but the members above.
let merged = { ...Reflect.get(window, 'swfobject'), ...swfobject };
const accessor = {
  configurable: true,
  get: () => merged,
  set(theirs: object) {
    merged = { ...theirs, ...swfobject };
  },
};
// One that was declared earlier with `var` cannot be redefined, only assigned.
if (!Reflect.defineProperty(window, 'swfobject', accessor)) Object.assign(window, { swfobject: merged });
Object.assign(window, { RDPWebClient });
