import { useEffect, useRef } from 'preact/hooks';
import { isLive } from '../../../protocol/virtualbox/states.ts';
import { urlOf } from '../request.ts';
import { isBusy } from './tasks.ts';
import type { VmProps } from './vm-props.ts';

const REFRESH_MS = 15_000;
/** A browser opens six connections to a host, and a person's click must not queue behind pictures. */
const MAX_LOADING = 2;

/** The pictures in sight that want a new source, oldest first. */
const waiting = new Map<HTMLImageElement, string>();
let loading = 0;

function loadNext(): void {
  for (const [image, url] of waiting) {
    if (loading >= MAX_LOADING) return;
    waiting.delete(image);
    loading++;
    image.src = `${url}?at=${Date.now()}`;
    const settle = (loaded: boolean) => {
      image.classList.toggle('loaded', loaded);
      loading--;
      loadNext();
    };
    image.decode().then(
      () => settle(true),
      () => settle(false),
    );
  }
}

export const Thumbnail = ({ vm }: VmProps) => isLive(vm.state) && <LivePicture vm={vm} />;

/** Each picture costs VirtualBox a screenshot, so only one that someone can see is asked for. */
function LivePicture({ vm }: VmProps) {
  const ref = useRef<HTMLImageElement>(null);
  const busy = isBusy(vm);

  useEffect(() => {
    if (busy) return undefined;
    const image = ref.current!;
    let inSight = false;
    const refresh = () => {
      if (!inSight || document.hidden) return void waiting.delete(image);
      if (vm.state === 'paused' && image.classList.contains('loaded')) return;
      waiting.set(image, urlOf('GET /api/machines/:id/thumbnail', { id: vm.id }));
      loadNext();
    };
    const observer = new IntersectionObserver((entries) => {
      inSight = entries.at(-1)!.isIntersecting;
      refresh();
    });
    observer.observe(image);
    const timer = setInterval(refresh, REFRESH_MS);
    document.addEventListener('visibilitychange', refresh);
    return () => {
      observer.disconnect();
      clearInterval(timer);
      document.removeEventListener('visibilitychange', refresh);
      waiting.delete(image);
    };
  }, [vm.id, vm.state, busy]);

  return <img ref={ref} class="vm-thumbnail" alt="" />;
}
