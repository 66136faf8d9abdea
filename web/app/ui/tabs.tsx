import type { ComponentType } from 'preact';
import './tabs.css';

export interface Tab<Props> {
  /** The last part of its address. The first tab's is empty. */
  readonly path: string;
  readonly title: string;
  /** Whether this machine or host has it, for this person. */
  readonly when?: ((props: Props) => boolean) | undefined;
  readonly content: ComponentType<Props>;
}

interface TabsProps<Props> {
  tabs: readonly Tab<Props>[];
  /** A path. One that is not offered shows the first tab. */
  current: string;
  hrefOf(path: string): string;
  props: Props;
}

/** Links to the parts of one page, and the current part. A part that is alone gets no links. */
export function Tabs<Props extends object>({ tabs, current, hrefOf, props }: TabsProps<Props>) {
  const offered = tabs.filter(({ when }) => when?.(props) ?? true);
  const shown = offered.find(({ path }) => path === current) ?? offered[0]!;
  return (
    <>
      {offered.length > 1 && (
        <nav class="tabs" aria-label="Sections">
          {offered.map((tab) => (
            <a key={tab.path} href={hrefOf(tab.path)} aria-current={tab === shown && 'page'}>
              {tab.title}
            </a>
          ))}
        </nav>
      )}
      <shown.content key={shown.path} {...props} />
    </>
  );
}
