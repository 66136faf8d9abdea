import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from './support/back-ends.ts';
import { VBOXMANAGE } from './support/host.ts';
import { button, submit } from './support/page.ts';

/** Only the two steps that need the kernel driver. VirtualBox does the rest. */
const IN_PLACE_OF_DRIVER = `
  'hostonlyif create') ip link add vboxnet1 type veth peer name other1 && echo "Interface 'vboxnet1' was successfully created";;
  'hostonlyif remove') ip link delete "$3";;`;

test.describe('over SSH, in a network namespace', () => {
  test.use({ via: 'ssh' });

  test('networks are created and removed', async ({ page, host, openApi }) => {
    // Without its driver VirtualBox can make no interface, but takes any of this name for its own.
    await host.run('ip', 'link', 'add', 'vboxnet0', 'type', 'veth', 'peer', 'name', 'other');
    await host.run('ip', 'address', 'add', '192.168.56.1/24', 'dev', 'vboxnet0');
    const vm = await host.newVm('vm', {
      settings: ['--nic1', 'hostonly', '--host-only-adapter1', 'vboxnet0'],
    });
    const vboxmanage = join(host.home, 'VBoxManage');
    const wrap = (cases) =>
      writeFileSync(vboxmanage, `#!/bin/sh\ncase "$1 $2" in ${cases} *) exec ${VBOXMANAGE} "$@";; esac\n`, {
        mode: 0o700,
      });
    wrap('');
    const { gateway } = await openApi({ keys: { vboxmanage } });
    await page.goto(gateway.link);
    await page.goto(`${gateway.origin}/#/hosts/lab/networks`);
    await expect(page.getByRole('listitem', { name: 'vboxnet0' })).toContainText(
      '192.168.56.0/24, with DHCPUsed by vm',
    );

    await button(page, 'Create a host-only network').click();
    await page.getByLabel('Addresses', { exact: true }).fill('192.168.56.128/25');
    await button(page.getByRole('dialog'), 'Create').click();
    await expect(page.getByRole('alert')).toContainText('overlaps 192.168.56.0/24');
    await page.getByLabel('Addresses', { exact: true }).fill('192.168.57.0/24');
    await button(page.getByRole('dialog'), 'Create').click();
    await expect(page.getByRole('alert')).toContainText('vboxnetadp');
    wrap(IN_PLACE_OF_DRIVER);
    await page.getByLabel('Addresses', { exact: true }).fill('10.1.0.0/24');
    await button(page.getByRole('dialog'), 'Create').click();
    await expect(page.getByRole('alert')).toContainText('/etc/vbox/networks.conf');
    expect(await host.run('ip', 'link')).not.toContain('vboxnet1');
    await page.getByLabel('Addresses', { exact: true }).fill('192.168.57.0/24');
    await submit(page, 'Create');
    expect(await host.run('ip', 'address', 'show', 'vboxnet1')).toContain('inet 192.168.57.1/24');
    expect(await host.manage('list', 'dhcpservers')).toMatch(
      /vboxnet1\n.* 192.168.57.2\n.* 192.168.57.3\n.* 192.168.57.254\n/,
    );
    await button(page, 'Remove vboxnet1').click();
    await submit(page, 'Remove');
    expect(
      (await host.manage('list', 'dhcpservers')) + (await host.manage('list', 'hostonlyifs')),
    ).not.toContain('vboxnet1');

    const name = 'Büro "2" $HOME';
    await button(page, 'Create a NAT network').click();
    await page.getByLabel('Name', { exact: true }).fill(name);
    await submit(page, 'Create');
    expect(await host.manage('list', 'natnets')).toContain(`${name}\nNetwork:      10.0.10.0/24`);
    expect(await (await gateway.fetch(`/api/machines/${vm}/networks`)).json()).toMatchObject({
      nat: [name],
      hostOnly: ['vboxnet0'],
    });

    await button(page, `Remove ${name}`).click();
    await host.manage('modifyvm', vm, '--nic2', 'natnetwork', '--nat-network2', name);
    await button(page.getByRole('dialog'), 'Remove').click();
    await expect(page.getByRole('alert')).toContainText('is used by vm');
    await host.manage('modifyvm', vm, '--nic2', 'intnet', '--intnet2', name);
    await submit(page, 'Remove');
    expect(await host.manage('list', 'natnets')).toBe('');
  });
});
