import './ui/base.css';
import { render } from 'preact';
import { features } from './features.ts';
import { App } from './shell/app.tsx';
import { FeaturesContext } from './slots.tsx';

render(
  <FeaturesContext value={features}>
    <App />
  </FeaturesContext>,
  document.body.appendChild(document.createElement('div')),
);
