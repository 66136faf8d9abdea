import type { ISearchOptions, SearchAddon } from '@xterm/addon-search';
import { ChevronDown, ChevronUp, X } from 'lucide-preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { IconButton } from '../ui/button.tsx';

const OPTIONS: ISearchOptions = {
  decorations: {
    matchBackground: '#6b5310',
    matchOverviewRuler: '#6b5310',
    activeMatchBackground: '#4164e0',
    activeMatchColorOverviewRuler: '#4164e0',
  },
};

interface SearchBarProps {
  search: SearchAddon;
  /** Each change takes the focus here. */
  summons: number;
  onClose(): void;
}

/** Searches upwards first: the latest output is what one looks for. */
export function SearchBar({ search, summons, onClose }: SearchBarProps) {
  const field = useRef<HTMLInputElement>(null);
  const [term, setTerm] = useState('');
  const [{ resultIndex, resultCount }, setResults] = useState({ resultIndex: -1, resultCount: 0 });

  useLayoutEffect(() => {
    field.current!.focus();
    field.current!.select();
  }, [summons]);
  useLayoutEffect(() => {
    const subscription = search.onDidChangeResults(setResults);
    return () => subscription.dispose();
  }, [search]);

  const previous = () => search.findPrevious(term, OPTIONS);
  const next = () => search.findNext(term, OPTIONS);
  const close = () => {
    search.clearDecorations();
    onClose();
  };
  const onKeyDown = ({ key, shiftKey }: KeyboardEvent) => {
    if (key === 'Enter') (shiftKey ? next : previous)();
    if (key === 'Escape') close();
  };
  const found = resultIndex < 0 ? `${resultCount}+ matches` : `${resultIndex + 1} of ${resultCount}`;

  return (
    <search class="serial-bar">
      <input
        ref={field}
        class="input grow"
        aria-label="Find in the serial console"
        placeholder="Find"
        value={term}
        onKeyDown={onKeyDown}
        onInput={({ currentTarget: { value } }) => {
          setTerm(value);
          search.findPrevious(value, { ...OPTIONS, incremental: true });
        }}
      />
      <output class="muted small">{term && (resultCount === 0 ? 'No match' : found)}</output>
      <IconButton icon={ChevronUp} label="Previous match" onClick={previous} />
      <IconButton icon={ChevronDown} label="Next match" onClick={next} />
      <IconButton icon={X} label="Close search" onClick={close} />
    </search>
  );
}
