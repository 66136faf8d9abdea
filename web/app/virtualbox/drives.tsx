import { Disc3 } from 'lucide-preact';
import { useState } from 'preact/hooks';
import type { Drive, IsoImage, IsoLibrary, Problem } from '../../../protocol/virtualbox/api.ts';
import { machinePath } from '../api.ts';
import { may } from '../session.ts';
import { Button } from '../ui/button.tsx';
import { confirm } from '../ui/confirm.tsx';
import { Select } from '../ui/fields.tsx';
import { Callout } from '../ui/status.tsx';
import { Loaded, useAnswer } from '../use-answer.tsx';
import type { VmProps } from './mounts.tsx';
import { attempt, isBusy } from './tasks.ts';

const MIB = 1024 * 1024;

type DrivesProps = VmProps & { drives: readonly Drive[] };

export function Drives({ vm, drives }: DrivesProps) {
  if (drives.length === 0) {
    return <p class="muted">It has no optical drive. Add one in its VirtualBox settings, under Storage.</p>;
  }
  if (!may(vm, 'administer')) return <p class="muted">Only an administrator of this VM may change discs.</p>;
  return <DriveRows vm={vm} drives={drives} />;
}

function DriveRows({ vm, drives }: DrivesProps) {
  const library = useAnswer<IsoLibrary>(machinePath(vm.id, 'isos'));
  return (
    <>
      {drives.map((drive) => (
        <DriveRow key={drive.id} vm={vm} drive={drive} images={library.value?.images ?? []} />
      ))}
      <Loaded answer={library}>{(value) => <LibraryNotes {...value} />}</Loaded>
    </>
  );
}

function LibraryNotes({ folders, images, problems }: IsoLibrary) {
  if (folders.length === 0) {
    return (
      <Callout
        message="No folder of ISO images is allowed on this host."
        nextStep="The operator allows one with --iso-dir FOLDER."
      />
    );
  }
  if (images.length + problems.length === 0)
    return <Callout message={`There is no ISO image in ${folders.join(' or ')}.`} />;
  return problems.map((problem) => <Callout key={problem.message} tone="warning" {...problem} />);
}

function labelOf(image: IsoImage, images: readonly IsoImage[]): string {
  const ambiguous = images.some((other) => other !== image && other.name === image.name);
  return `${ambiguous ? image.path : image.name} (${Math.ceil(image.bytes / MIB).toLocaleString()} MB)`;
}

function DriveRow({ vm, drive, images }: VmProps & { drive: Drive; images: readonly IsoImage[] }) {
  const [chosen, setChosen] = useState<string>();
  const [problem, setProblem] = useState<Problem>();
  const path = chosen ?? images[0]?.path;
  const place = `${drive.controller}, port ${drive.port}, device ${drive.device}`;

  async function change(iso: string | null) {
    const send = (force: boolean) =>
      attempt(vm.id, ['drives', drive.id], { method: 'PUT', body: { iso, force } });
    setProblem(undefined);
    const failure = await send(false);
    const forced =
      failure?.message.includes('VERR_PDM_MEDIA_LOCKED') &&
      (await confirm({
        title: `Force the disc out of “${vm.name}”?`,
        message:
          'The guest has locked the drive. Whatever is reading the disc, such as an installer, will fail.',
        action: 'Force it out',
        danger: true,
      }));
    setProblem(forced ? await send(true) : failure);
  }

  return (
    <fieldset class="vm-drive stack" aria-label={place}>
      <div class="row">
        <Disc3 />
        <div class="grow">
          <strong>{drive.medium ?? 'Empty'}</strong>
          <p class="muted small">{place}</p>
        </div>
        {drive.medium !== undefined && (
          <Button busy={isBusy(vm)} onClick={() => change(null)}>
            Eject
          </Button>
        )}
      </div>
      {path !== undefined && (
        <div class="vm-insert">
          <Select
            label="ISO image"
            value={path}
            options={images.map((image) => ({ value: image.path, label: labelOf(image, images) }))}
            onChange={setChosen}
          />
          <Button busy={isBusy(vm)} onClick={() => change(path)}>
            Insert
          </Button>
        </div>
      )}
      {problem && <Callout tone="danger" message={problem.message} nextStep={problem.nextStep} />}
    </fieldset>
  );
}
