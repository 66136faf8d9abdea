import type { KeyboardRequest } from '../../../protocol/api/scripts.ts';
import { badKeys } from '../../../protocol/failures/scripts.ts';
import { Layout } from '../../../protocol/keyboard/layout.ts';
import { type KeyCode, requireKeys, type Stroke } from '../../../protocol/keyboard/scancodes.ts';
import type { ScriptViewer } from './script-viewer.ts';

/** Types the text or presses the keys. It begins only if all of them exist. */
export async function sendKeys(
  viewer: ScriptViewer,
  request: KeyboardRequest,
  progress?: (percent: number) => void,
): Promise<void> {
  const strokes = spell(request, viewer.unicodeInput);
  if (request.takeControl) await viewer.takeControl();
  const text = request.text !== undefined;
  await viewer.play(
    strokes,
    { text, layout: text ? request.layout : undefined, slow: request.slow },
    progress,
  );
}

function spell({ text, keys = [], layout = 'us' }: KeyboardRequest, unicode: boolean): Stroke[] {
  try {
    if (text !== undefined) return new Layout(layout, unicode).spell(text);
    requireKeys(keys);
    return [keys as readonly KeyCode[]];
  } catch (error) {
    throw error instanceof RangeError ? badKeys.error({ reason: error.message }) : error;
  }
}
