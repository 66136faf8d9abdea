import './progress.css';

/** Decoration: the text beside it says what is going on. */
export const Spinner = () => <span class="spinner" aria-hidden="true" />;

/** Without `percent`, it shows that work goes on but not how far it is. */
export function Progress({ label, percent }: { label: string; percent?: number | undefined }) {
  return (
    <div class="progress" role="progressbar" aria-label={label} aria-valuenow={percent}>
      <div style={{ width: percent === undefined ? '' : `${percent}%` }} />
    </div>
  );
}
