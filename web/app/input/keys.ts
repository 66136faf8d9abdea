import { signal } from '@preact/signals';
import type { KeyCode } from '../../console/index.ts';

export const FUNCTION_KEYS = Array.from({ length: 12 }, (_, index) => `F${index + 1}` as KeyCode);

export const isApple = /Mac|iPhone|iPad/.test(navigator.platform);

export const keyBarShown = signal(false);
