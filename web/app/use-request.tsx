import type { ComponentChildren } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import {
  type ApiError,
  type Arguments,
  type Input,
  type RouteName,
  request,
  type Answer as Value,
} from './request.ts';
import { Button } from './ui/button.tsx';
import { Progress } from './ui/progress.tsx';
import { Callout } from './ui/status.tsx';

export interface Answer<T> {
  readonly value?: T | undefined;
  readonly error?: ApiError;
  retry(): void;
}

/** Reads a route of the API, and again whenever `version` changes. The last value stays meanwhile. */
export function useRequest<Name extends RouteName & `GET ${string}`>(
  name: Name,
  input: Input<Name>,
  version?: unknown,
): Answer<Value<Name>> {
  const [state, setState] = useState<{ value?: Value<Name> | undefined; error?: ApiError }>({});
  const [attempts, setAttempts] = useState(0);
  useEffect(() => {
    let wanted = true;
    request(name, ...([input] as Arguments<Name>)).then(
      (value) => wanted && setState({ value }),
      (error) => wanted && setState(({ value }) => ({ value, error })),
    );
    return () => {
      wanted = false;
    };
  }, [name, JSON.stringify(input), version, attempts]);
  return { ...state, retry: () => setAttempts(attempts + 1) };
}

export function Loaded<T>({
  answer,
  children,
}: {
  answer: Answer<T>;
  children(value: T): ComponentChildren;
}) {
  const { value, error, retry } = answer;
  if (!error) return value === undefined ? <Progress label="Loading" /> : children(value);
  return (
    <Callout tone="danger" message={error.message} nextStep={error.nextStep}>
      <Button onClick={retry}>Try again</Button>
    </Callout>
  );
}
