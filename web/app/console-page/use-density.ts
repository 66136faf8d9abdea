import type { RefObject } from 'preact';
import { useLayoutEffect } from 'preact/hooks';

/** From the roomiest to the tightest. The style sheet gives them their meaning. */
const DENSITIES = ['captions', 'icons', 'folded'];

/** Sets the toolbar's `data-density` to the first that fits, whatever its width and however many its tools. */
export function useDensity(toolbar: RefObject<HTMLElement | null>): void {
  useLayoutEffect(() => {
    const bar = toolbar.current!;
    const fit = () => {
      for (const density of DENSITIES) {
        bar.dataset.density = density;
        if (bar.scrollWidth <= bar.clientWidth) break;
      }
    };
    const tools = new MutationObserver(fit);
    for (const group of bar.querySelectorAll('.tools')) tools.observe(group, { childList: true });
    // Not the bar itself, whose height changes as it folds.
    const room = new ResizeObserver(fit);
    room.observe(bar.parentElement!);
    fit();
    return () => {
      tools.disconnect();
      room.disconnect();
    };
  }, [toolbar]);
}
