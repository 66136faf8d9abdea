import { ArrowLeft, Contrast, LayoutGrid } from 'lucide-preact';
import type { ComponentChildren } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { machines, outage } from '../machines/store.ts';
import { LIST_HREF, route } from '../routes.ts';
import { Slot, useFeatures } from '../slots.tsx';
import { Menu } from '../ui/menu.tsx';
import { Callout } from '../ui/status.tsx';
import logo from './logo.svg';
import { ThemeChoice } from './theme.tsx';
import { useTitle } from './use-title.ts';
import './page.css';

interface PageProps {
  title: string;
  /** Above the title: the way back to the list that this page is one item of. */
  back?: { href: string; label: string } | undefined;
  /** Under the title. */
  summary?: ComponentChildren;
  /** Beside the title. */
  actions?: ComponentChildren;
  children?: ComponentChildren;
}

/** The frame of every page but a console. */
export function Page({ title, back, summary, actions, children }: PageProps) {
  const heading = useRef<HTMLHeadingElement>(null);
  useTitle(title);
  useLayoutEffect(() => heading.current!.focus({ preventScroll: true }), []);

  return (
    <>
      <Header />
      <main class="page">
        <div class="page-heading">
          <div class="page-title">
            {back && (
              <a class="page-back" href={back.href}>
                <ArrowLeft />
                {back.label}
              </a>
            )}
            <h1 ref={heading} tabIndex={-1}>
              {title}
            </h1>
            <div class="row muted">{summary}</div>
          </div>
          {actions}
        </div>
        {outage.value && machines.value && (
          <Callout
            tone="danger"
            message={`${outage.value.message} What you see may be out of date.`}
            nextStep={`${outage.value.nextStep} This page keeps trying.`}
          />
        )}
        {children}
      </main>
    </>
  );
}

function Header() {
  const listed = useFeatures().pages.filter((page) => page.listed?.() ?? true);
  const links = [{ path: 'machines', title: 'Machines', icon: LayoutGrid }, ...listed];
  const [current = 'machines'] = route.value.path;
  return (
    <header class="header">
      <a class="brand" href={LIST_HREF}>
        <img src={logo} alt="" />
        vrdp-web
      </a>
      {listed.length > 0 && (
        <nav aria-label="Pages">
          {links.map(({ path, title, icon: Icon }) => (
            <a key={path} class="button ghost" href={`#/${path}`} aria-current={path === current && 'page'}>
              <Icon />
              {title}
            </a>
          ))}
        </nav>
      )}
      <div class="header-tools">
        <Menu icon={Contrast} label="Theme">
          <ThemeChoice />
        </Menu>
        <Slot name="headerTools" />
      </div>
    </header>
  );
}
