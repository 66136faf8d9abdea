import type { KeyCode } from '../../console/index.ts';
import { perConsole } from '../per-console.ts';

export const FUNCTION_KEYS = Array.from({ length: 12 }, (_, index) => `F${index + 1}` as KeyCode);

export const isApple = /Mac|iPhone|iPad/.test(navigator.platform);

export const keyBarShown = perConsole(false);
