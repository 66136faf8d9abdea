import { effect } from '@preact/signals';
import { preference } from '../preferences.ts';
import { MenuChoice } from '../ui/menu.tsx';

const THEMES = [
  { value: 'system', label: 'As the system' },
  { value: 'light', label: 'Light' },
  { value: 'dark', label: 'Dark' },
] as const;

const theme = preference(
  'theme',
  'system',
  THEMES.map(({ value }) => value),
);

effect(() => {
  document.documentElement.dataset.theme = theme.get();
});

export const ThemeChoice = () => (
  <MenuChoice label="Theme" value={theme.get()} options={THEMES} onChange={theme.set} />
);
