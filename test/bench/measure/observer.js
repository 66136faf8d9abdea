// Runs in the page of either product, and knows of it only `canvas[data-screen]`.
// It records what it sees; all judging happens afterwards, outside the browser.

(() => {
  const POLL_MS = 4;
  const probes = new Map();
  const photographs = [];
  let screen;

  function findScreen(root) {
    const here = root.querySelector('canvas[data-screen]');
    if (here) return here;
    for (const { shadowRoot } of root.querySelectorAll('*')) {
      const inside = shadowRoot && findScreen(shadowRoot);
      if (inside) return inside;
    }
  }

  function scratch(width, height) {
    const canvas = Object.assign(document.createElement('canvas'), { width, height });
    return Object.assign(canvas.getContext('2d', { willReadFrequently: true }), {
      imageSmoothingEnabled: false,
    });
  }

  globalThis.observer = {
    keyTimes: [],

    /** Keeps the green of a lattice of pixels whenever it differs: at each display frame, or on a fast timer. */
    watch(name, { x, y, columns, rows, stride }, pace) {
      const context = scratch(columns, rows);
      const probe = { sightings: [] };
      const again = pace === 'frame' ? requestAnimationFrame : (next) => setTimeout(next, POLL_MS);
      let last = new Uint8Array(columns * rows);
      function look() {
        if (probes.get(name) !== probe) return;
        again(look);
        if (!screen?.isConnected) screen = findScreen(document);
        if (!screen?.width || !screen.height) return;
        context.drawImage(screen, x, y, columns * stride, rows * stride, 0, 0, columns, rows);
        const { data } = context.getImageData(0, 0, columns, rows);
        if (last.every((green, i) => green === data[i * 4 + 1])) return;
        last = last.map((_, i) => data[i * 4 + 1]);
        probe.sightings.push({ at: Date.now(), samples: last });
      }
      probes.set(name, probe);
      again(look);
    },

    collect: (name) =>
      probes
        .get(name)
        .sightings.splice(0)
        .map(({ at, samples }) => ({ at, samples: btoa(String.fromCharCode(...samples)) })),

    stop: (name) => probes.delete(name),

    /** Copies the screen now. Encoding it is slow, and left to `develop`. */
    photograph(width, height) {
      const context = scratch(width, height);
      context.drawImage(findScreen(document), 0, 0);
      context.getImageData(0, 0, 1, 1);
      return photographs.push(context.canvas) - 1;
    },

    develop: (index) => photographs[index].toDataURL(),

    /** A browser under automation never hides a tab, so the page is told what a hidden one is told. */
    setHidden(hidden) {
      Object.defineProperties(document, {
        hidden: { value: hidden, configurable: true },
        visibilityState: { value: hidden ? 'hidden' : 'visible', configurable: true },
      });
      document.dispatchEvent(new Event('visibilitychange', { bubbles: true }));
    },
  };

  addEventListener('keydown', () => observer.keyTimes.push(Date.now()), { capture: true });
})();
