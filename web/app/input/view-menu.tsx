import { Monitor, Scaling, ZoomIn, ZoomOut } from 'lucide-preact';
import { useLayoutEffect } from 'preact/hooks';
import { preference } from '../preferences.ts';
import type { ConsoleProps } from '../props.ts';
import { Menu, MenuCheckbox, MenuChoice, MenuItem, MenuSeparator } from '../ui/menu.tsx';
import { useChanges } from '../ui/use-changes.ts';
import { useCan } from '../use-can.ts';
import { MonitorItems } from './monitor-items.tsx';

const ZOOM_STEPS = [0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4, 6, 8];

const startingScale = preference<'fit' | number>('scale', 'fit', ['fit', 1]);
const autoResize = preference('autoResize', false);
const relativePointer = preference('relativePointer', false);
const directTouch = preference('directTouch', false);

const howToPan = () =>
  matchMedia('(pointer: coarse)').matches ? 'Pan with two fingers' : 'Pan with the wheel, or Ctrl+Alt+arrows';

export function ViewMenu({ console, machine }: ConsoleProps) {
  const view = useChanges(console.view);
  const pointer = useChanges(console.pointer);
  const usable = useCan(console, 'control');
  const { id } = machine;
  const chosen = {
    autoResize: autoResize.get(id),
    relative: relativePointer.get(id),
    touch: directTouch.get(id),
  };

  useLayoutEffect(() => {
    view.scale = startingScale.get(id);
  }, [view, id]);
  useLayoutEffect(() => {
    view.autoResize = chosen.autoResize;
    pointer.relative = chosen.relative;
    pointer.directTouch = chosen.touch;
  }, [view, pointer, chosen.autoResize, chosen.relative, chosen.touch]);

  const larger = ZOOM_STEPS.find((step) => step > view.shownScale);
  const smaller = ZOOM_STEPS.findLast((step) => step < view.shownScale);
  const zoomTo = (step: number | undefined) => () => {
    if (step) view.scale = step;
  };

  return (
    <Menu icon={Monitor} label="View">
      <MenuChoice<'fit' | number>
        label={`Scale: ${Math.round(view.shownScale * 100)}%`}
        value={view.scale}
        options={[
          { value: 'fit', label: 'Fit to window' },
          { value: 1, label: 'Actual pixels', hint: '1:1' },
        ]}
        onChange={(scale) => {
          view.scale = scale;
          startingScale.set(scale, id);
        }}
      />
      <MenuItem icon={ZoomIn} description={howToPan()} keepOpen onSelect={zoomTo(larger)}>
        Zoom in
      </MenuItem>
      <MenuItem icon={ZoomOut} keepOpen onSelect={zoomTo(smaller)}>
        Zoom out
      </MenuItem>
      <MenuSeparator />
      <MenuItem icon={Scaling} disabled={!usable} onSelect={() => view.resizeGuest()}>
        Resize guest to fit
      </MenuItem>
      <MenuCheckbox
        description="Whenever this window changes size"
        disabled={!usable}
        checked={chosen.autoResize}
        onChange={(on) => {
          autoResize.set(on, id);
          if (on) view.resizeGuest();
        }}
      >
        Resize guest automatically
      </MenuCheckbox>
      <MenuSeparator />
      {'requestPointerLock' in console && matchMedia('(any-pointer: fine)').matches && (
        <MenuCheckbox
          description="If the guest's pointer drifts away from yours"
          disabled={!usable}
          checked={chosen.relative}
          onChange={(on) => relativePointer.set(on, id)}
        >
          Capture the mouse
        </MenuCheckbox>
      )}
      {pointer.touchOffered && navigator.maxTouchPoints > 0 && (
        <MenuCheckbox
          description="The VM needs a multi-touch tablet for this"
          disabled={!usable}
          checked={chosen.touch}
          onChange={(on) => directTouch.set(on, id)}
        >
          Send touches to the guest
        </MenuCheckbox>
      )}
      <MenuSeparator />
      <MonitorItems console={console} machine={machine} />
    </Menu>
  );
}
