type Feature = 'usb' | 'microphone' | 'clipboard-write';

interface Policy {
  allowsFeature(feature: Feature): boolean;
}

/** Whether the page around this one, or a header, withholds a feature. Only Chromium tells. */
export function isWithheld(feature: Feature): boolean {
  const { permissionsPolicy, featurePolicy } = document as {
    permissionsPolicy?: Policy;
    featurePolicy?: Policy;
  };
  return (permissionsPolicy ?? featurePolicy)?.allowsFeature(feature) === false;
}

/** No setting of the browser's helps then. */
export const whyWithheld = (feature: Feature): string =>
  window === window.top
    ? `This site's Permissions-Policy header withholds "${feature}". Ask its operator to allow it.`
    : `This page is in a frame that lacks allow="${feature}". Ask the site's operator to add it.`;
