import { z } from 'zod';
import type { FailureKind } from '../failures/failure.ts';
import type { Permission } from '../relay/permission.ts';

/** What a route asks of its caller. A permission is checked on the machine or host in its path, if any. */
export type AccessRule = 'public' | 'signed-in' | 'own-account' | Permission;

/** How another site's page may use a route. */
export type CrossOrigin = 'anyone' | 'with-ticket' | 'rdpweb';

export interface Route {
  readonly summary: string;
  readonly access: AccessRule;
  readonly crossOrigin?: CrossOrigin;
  readonly params?: z.ZodType;
  readonly querystring?: z.ZodType;
  readonly body?: z.ZodType;
  /** Where the usual limit is too low. */
  readonly maxBodyBytes?: number;
  /** By status. The lowest is sent unless the handler chooses another. */
  readonly response: Readonly<Record<number, z.ZodType | ReturnType<typeof download>>>;
  /** Beside those of `failures/request.ts` and `failures/access.ts`. */
  readonly failures?: readonly FailureKind[];
}

export type Routes = Record<`${'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE'} /${string}`, Route>;

export type Frozen<T> = T extends object ? { readonly [Key in keyof T]: Frozen<T[Key]> } : T;

/** The type of the values that a schema describes. */
export type Shape<Schema> = Frozen<z.output<Schema>>;

type Content<Schema> = Schema extends z.ZodType ? Shape<Schema> : unknown;
export type AnswerOf<R extends Route> = 204 extends keyof R['response']
  ? undefined
  : Content<R['response'][keyof R['response']]>;

export const noContent = { 204: z.undefined().describe('Done') };

/** An answer that is not JSON. */
export const download = (type: string) => ({
  content: { [type]: { schema: z.unknown().meta({ format: 'binary' }) } },
});

export const machineParams = z.object({ id: z.string().describe("A machine's id; for a VM, its UUID") });

export const hostParams = z.object({ host: z.string().describe("A host's id, such as `local`") });

export const failureSchema = z
  .object({
    code: z.string().describe('For programs to match on'),
    params: z
      .record(z.string(), z.union([z.string(), z.number()]))
      .exactOptional()
      .describe('The values in the sentences, and `cause` where a code has several'),
    message: z.string().describe('What happened'),
    nextStep: z.string().describe('What to do about it'),
  })
  .meta({ id: 'Problem' });

export const pageQuery = z.object({
  limit: z.coerce.number<number>().int().min(1).max(1000).optional().describe('Without it, all are listed'),
  offset: z.coerce.number<number>().int().min(0).optional().describe('How many to skip'),
});
