import { tooManyRequests } from '../../../protocol/failures/request.ts';
import { Allowance } from '../../base/allowance.ts';
import { networkOf } from './network.ts';
import { OWNER } from './owner.ts';
import { isVisitor, type Principal, rootOf } from './principal.ts';

/** A list of machines asks for all its thumbnails at once. */
const BURST_SECONDS = 10;
const MAX_CALLERS = 50_000;

/** Bounds the requests of each account with its tokens, each visitor, and each address of strangers. */
export class RequestLimit {
  readonly #perSecond: number;
  /** The least recent first. */
  readonly #allowances = new Map<string, Allowance>();

  constructor(perSecond: number) {
    this.#perSecond = perSecond;
  }

  /** Throws if this request is one too many. */
  count(principal: Principal | undefined, address: string): void {
    if (principal?.id === OWNER.id) return;
    const perSecond = this.#perSecond;
    const caller = principal ? (isVisitor(principal) ? principal.id : rootOf(principal)) : networkOf(address);
    const allowance =
      this.#allowances.get(caller) ?? new Allowance({ burst: BURST_SECONDS * perSecond, perSecond });
    this.#allowances.delete(caller);
    if (this.#allowances.size >= MAX_CALLERS) this.#allowances.delete(this.#allowances.keys().next().value!);
    this.#allowances.set(caller, allowance);
    if (!allowance.spend()) throw tooManyRequests.error({ limit: perSecond, seconds: 1 });
  }
}
