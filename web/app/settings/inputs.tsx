import { Plus, Trash2 } from 'lucide-preact';
import { useRef } from 'preact/hooks';
import type {
  ChoiceField,
  Column,
  EntriesField,
  Entry,
  Field,
  ListField,
  Simple,
  Value,
} from '../../../protocol/settings/setting.ts';
import { Button, IconButton } from '../ui/button.tsx';
import { Select, Switch, TextArea, TextField, VERBATIM } from '../ui/fields.tsx';

export interface InputProps<F = Field, V = Value> {
  field: F;
  label: string;
  hint?: string | undefined;
  value: V;
  disabled?: boolean | undefined;
  onChange(value: V): void;
}

/** The control for any kind of setting. */
export function Input({ field, value, ...rest }: InputProps) {
  switch (field.kind) {
    case 'switch':
      return <Switch checked={value as boolean} {...rest} />;
    case 'number': {
      const onChange = (text: string) => rest.onChange(text === '' ? Number.NaN : Number(text));
      const text = Number.isNaN(value) ? '' : String(value);
      return (
        <TextField type="number" min={field.min} max={field.max} value={text} {...rest} onChange={onChange} />
      );
    }
    case 'text':
      return field.lines ? (
        <TextArea value={value as string} {...rest} />
      ) : (
        <TextField value={value as string} autocomplete="off" {...VERBATIM} {...rest} />
      );
    case 'choice':
      return <Select options={optionsOf(field, value as string)} value={value as string} {...rest} />;
    case 'list':
      return <List field={field} value={value as string[]} {...rest} />;
    case 'entries':
      return <Entries field={field} value={value as Entry[]} {...rest} />;
  }
}

function optionsOf({ choices }: ChoiceField, current: string) {
  const all = Object.hasOwn(choices, current) ? choices : { [current]: current || 'Choose…', ...choices };
  return Object.entries(all).map(([value, label]) => ({ value, label }));
}

const ORDINALS = ['First', 'Second', 'Third', 'Fourth'];

function List({ field, value, onChange, ...rest }: InputProps<ListField, readonly string[]>) {
  const { of, max } = field;
  if (of.kind === 'text') {
    return (
      <TextField
        value={value.join()}
        onChange={(text) => onChange(text.split(','))}
        {...VERBATIM}
        {...rest}
      />
    );
  }
  // Choosing one that is already there swaps the two.
  const choose = (at: number, chosen: string) =>
    onChange(
      [...value, '']
        .map((each, index) => (index === at ? chosen : each === chosen ? (value[at] ?? '') : each))
        .filter(Boolean),
    );
  return (
    <fieldset class="settings-group">
      <legend>{rest.label}</legend>
      <div class="settings-columns">
        {[...value, ''].slice(0, max).map((item, at) => (
          <Select
            key={at}
            label={ORDINALS[at]!}
            options={optionsOf({ ...of, choices: { ...of.choices, '': 'None' } }, item)}
            value={item}
            disabled={rest.disabled}
            onChange={(chosen) => choose(at, chosen)}
          />
        ))}
      </div>
    </fieldset>
  );
}

const blank = ({ initial, kind }: Column): Simple => initial ?? (kind === 'number' ? Number.NaN : '');

function Entries({
  field,
  label,
  hint,
  value,
  disabled,
  onChange,
}: InputProps<EntriesField, readonly Entry[]>) {
  const columns = Object.entries(field.columns);
  const add = () =>
    onChange([...value, Object.fromEntries(columns.map(([name, column]) => [name, blank(column)]))]);
  // A field that is being emptied must not vanish under the cursor.
  const used = useRef(new Set<string>()).current;
  for (const [name] of columns) if (value.some((entry) => entry[name])) used.add(name);
  return (
    <fieldset class="settings-group stack">
      <legend>{label}</legend>
      {hint && <p class="field-hint">{hint}</p>}
      {value.map((entry, at) => (
        <fieldset key={at} class="settings-entry" aria-label={`${field.noun} ${at + 1}`}>
          <div class="settings-columns grow" data-noun={field.noun}>
            {columns
              .filter(([name, { rare }]) => !rare || used.has(name))
              .map(([name, column]) => (
                <Input
                  key={name}
                  field={column}
                  label={column.label}
                  value={entry[name]!}
                  disabled={disabled}
                  onChange={(next) => onChange(value.with(at, { ...entry, [name]: next as Simple }))}
                />
              ))}
          </div>
          <IconButton
            icon={Trash2}
            label={`Remove this ${field.noun}`}
            disabled={disabled}
            onClick={() => onChange(value.toSpliced(at, 1))}
          />
        </fieldset>
      ))}
      <div>
        <Button icon={Plus} disabled={disabled || value.length >= field.max} onClick={add}>
          Add a {field.noun}
        </Button>
      </div>
    </fieldset>
  );
}
