import type { ComponentChildren, ComponentProps, Ref } from 'preact';
import { useId } from 'preact/hooks';
import './fields.css';

/** For a field whose text a phone must not improve. */
export const VERBATIM = { autocapitalize: 'off', autocorrect: 'off', spellcheck: false } as const;

interface FieldProps<Value> {
  label: string;
  /** Help, under the control. */
  hint?: string | undefined;
  value: Value;
  onChange(value: Value): void;
}

type Native<Tag extends 'input' | 'textarea'> = Omit<ComponentProps<Tag>, 'value' | 'onChange' | 'role'>;

interface LabelledProps {
  label: string;
  hint: string | undefined;
  children(attributes: { id: string; 'aria-describedby': string | undefined }): ComponentChildren;
}

function Labelled({ label, hint, children }: LabelledProps) {
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{label}</label>
      {children({ id, 'aria-describedby': hint && `${id}-hint` })}
      {hint && (
        <p id={`${id}-hint`} class="field-hint">
          {hint}
        </p>
      )}
    </div>
  );
}

type TextFieldProps = FieldProps<string> &
  Omit<Native<'input'>, 'type' | 'list'> & {
    type?: 'text' | 'password' | 'number' | 'search' | 'date';
    inputRef?: Ref<HTMLInputElement>;
  };

export function TextField({ label, hint, onChange, type, inputRef = null, ...rest }: TextFieldProps) {
  return (
    <Labelled label={label} hint={hint}>
      {(attributes) => (
        <input
          ref={inputRef}
          class="input"
          // Preact's types want to know which one, to work out the roles that it may have.
          type={type as 'text'}
          onInput={({ currentTarget }) => onChange(currentTarget.value)}
          {...attributes}
          {...rest}
        />
      )}
    </Labelled>
  );
}

export function TextArea({ label, hint, onChange, ...rest }: FieldProps<string> & Native<'textarea'>) {
  return (
    <Labelled label={label} hint={hint}>
      {(attributes) => (
        <textarea
          class="input"
          rows={4}
          onInput={({ currentTarget }) => onChange(currentTarget.value)}
          {...attributes}
          {...rest}
        />
      )}
    </Labelled>
  );
}

interface SelectProps<T> extends FieldProps<T> {
  options: readonly { value: T; label: string }[];
  disabled?: boolean | undefined;
}

export function Select<const T extends string>(props: SelectProps<T>) {
  const { label, hint, options, onChange, ...rest } = props;
  return (
    <Labelled label={label} hint={hint}>
      {(attributes) => (
        <select
          class="input"
          onChange={({ currentTarget }) => onChange(currentTarget.value as T)}
          {...attributes}
          {...rest}
        >
          {options.map((option) => (
            <option key={option.value} value={option.value}>
              {option.label}
            </option>
          ))}
        </select>
      )}
    </Labelled>
  );
}

interface SliderProps extends FieldProps<number> {
  min: number;
  max: number;
  disabled?: boolean | undefined;
}

export function Slider({ label, hint, onChange, ...rest }: SliderProps) {
  return (
    <Labelled label={label} hint={hint}>
      {(attributes) => (
        <input
          class="slider"
          type="range"
          onInput={({ currentTarget }) => onChange(currentTarget.valueAsNumber)}
          {...attributes}
          {...rest}
        />
      )}
    </Labelled>
  );
}

interface SwitchProps extends Omit<FieldProps<boolean>, 'value'> {
  checked: boolean;
  disabled?: boolean | undefined;
}

/** It shows `checked` and nothing else, so a change that is refused or still pending does not move it. */
export function Switch({ label, hint, checked, disabled, onChange }: SwitchProps) {
  return (
    <Labelled label={label} hint={hint}>
      {(attributes) => (
        <button
          type="button"
          class="switch"
          role="switch"
          aria-checked={checked}
          disabled={disabled}
          onClick={() => onChange(!checked)}
          {...attributes}
        />
      )}
    </Labelled>
  );
}
