import type { Person, Sharing } from '../../console/index.ts';

/** In the colour of the person's pointer. */
export const Avatar = ({ sharing, person }: { sharing: Sharing; person: Pick<Person, 'id' | 'name'> }) => (
  <span class="avatar" style={{ background: sharing.colourOf(person.id) }} aria-hidden="true">
    {[...person.name][0]?.toUpperCase()}
  </span>
);
