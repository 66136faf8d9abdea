/** For a button whose meaning changes when it is clicked: a double click would undo itself. */
export const singleClick =
  (handler: (event: MouseEvent) => unknown) =>
  (event: MouseEvent): void => {
    if (event.detail <= 1) handler(event);
  };
