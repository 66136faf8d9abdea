import { useLayoutEffect } from 'preact/hooks';

/** Names the browser's tab after the page. */
export function useTitle(title: string): void {
  useLayoutEffect(() => {
    document.title = `${title} · vrdp-web`;
  }, [title]);
}
