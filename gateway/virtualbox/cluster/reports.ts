import type { VmSummary } from '../../../protocol/api/machines.ts';
import type { HostSummary } from '../../../protocol/api/virtualbox.ts';
import type { Address } from '../../config/settings.ts';
import type { Hosts } from '../hosts.ts';

export interface VmReport {
  readonly summary: VmSummary;
  readonly address: Address | undefined;
}

export interface HostReport {
  readonly summary: HostSummary;
  /** Its first list is still worth waiting for. */
  readonly loading: boolean;
  /** A VM that is missing from the report is gone. */
  readonly complete: boolean;
}

/** What one gateway knows of the hosts that it watches. */
export interface Report {
  readonly gateway: string;
  readonly revision: number;
  /** The ids of all the hosts that it has a way to. */
  readonly canWatch: readonly string[];
  readonly hosts: readonly HostReport[];
  /** Since the revision that was asked with. */
  readonly changed: readonly VmReport[];
  /** Of all its VMs, if one has come or gone since then. */
  readonly ids: readonly string[] | undefined;
}

/** By gateway: the revision that the asker has. */
export type Revisions = Readonly<Record<string, number>>;

/** Makes this gateway's reports. It keeps nothing about who asks. */
export class Reporter {
  readonly #own: Pick<Report, 'gateway' | 'canWatch'>;
  readonly #hosts: Hosts;
  #vms = new Map<string, { readonly json: string; readonly revision: number }>();
  #revision = 0;
  #idsRevision = 0;

  constructor(own: Pick<Report, 'gateway' | 'canWatch'>, hosts: Hosts) {
    this.#own = own;
    this.#hosts = hosts;
  }

  report(known: Revisions): Report {
    const since = known[this.#own.gateway] ?? 0;
    const vms = this.#hosts.machines().map(({ summary, address }) => ({ summary, address }));
    this.#note(vms);
    return {
      ...this.#own,
      revision: this.#revision,
      hosts: this.#hosts.all.map(({ summary, loading, complete }) => ({ summary, loading, complete })),
      changed: vms.filter(({ summary }) => this.#vms.get(summary.id)!.revision > since),
      ids: this.#idsRevision > since ? [...this.#vms.keys()] : undefined,
    };
  }

  #note(vms: readonly VmReport[]): void {
    const [before, revision] = [this.#vms, ++this.#revision];
    this.#vms = new Map(
      vms.map((vm) => {
        const [json, last] = [JSON.stringify(vm), before.get(vm.summary.id)];
        if (!last) this.#idsRevision = revision;
        return [vm.summary.id, last?.json === json ? last : { json, revision }];
      }),
    );
    if (this.#vms.size < before.size) this.#idsRevision = revision;
  }
}
