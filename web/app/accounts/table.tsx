import type { ComponentChildren } from 'preact';
import './accounts.css';

interface TableProps<Row> {
  rows: readonly Row[];
  /** By heading. */
  columns: Record<string, (row: Row) => ComponentChildren>;
}

export function Table<Row extends { id: string | number }>({ rows, columns }: TableProps<Row>) {
  const entries = Object.entries(columns);
  return (
    <table class="account-table">
      <thead>
        <tr>
          {entries.map(([heading]) => (
            <th key={heading}>{heading}</th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map((row) => (
          <tr key={row.id}>
            {entries.map(([heading, cell]) => (
              <td key={heading}>{cell(row)}</td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}
