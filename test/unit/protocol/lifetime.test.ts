import { expect, it } from 'vitest';
import { Lifetime } from '../../../protocol/events/lifetime.ts';

it('runs every clean-up, newest first, and then throws what any of them threw', () => {
  const lifetime = new Lifetime();
  const ran = [];
  const add = (to, name, throws) =>
    to.add(() => {
      ran.push(name);
      if (throws) throw new Error(name);
    });
  add(lifetime, 'first');
  const child = lifetime.child();
  add(child, 'second');
  add(child, 'third', true);
  add(lifetime, 'fourth', true);

  expect(() => lifetime.end()).toThrow(
    expect.objectContaining({ errors: [new Error('fourth'), new Error('third')] }),
  );
  expect(ran).toEqual(['fourth', 'third', 'second', 'first']);
  lifetime.end();
  expect(ran).toHaveLength(4);
});
