// The ways in which a viewer gives a page something to play. A file is read in the browser and sent nowhere.
import { byId } from './dom.ts';

/** Listens to the `#open` button, its `#file` input, and files dropped anywhere on the page. */
export function onFiles(open: (files: File[]) => void): void {
  const input = byId('file', HTMLInputElement);
  const take = (files: FileList | null | undefined) => files?.length && open([...files]);
  const showTarget = (on: boolean) => document.body.classList.toggle('dropping', on);
  const carriesFiles = (event: DragEvent) => event.dataTransfer?.types.includes('Files');

  byId('open', HTMLButtonElement).addEventListener('click', () => input.click());
  input.addEventListener('change', () => {
    take(input.files);
    // So that the same file can be chosen twice.
    input.value = '';
  });
  document.addEventListener('dragover', (event) => {
    if (!carriesFiles(event)) return;
    event.preventDefault();
    showTarget(true);
  });
  document.addEventListener('dragleave', (event) => event.relatedTarget || showTarget(false));
  document.addEventListener('drop', (event) => {
    if (!carriesFiles(event)) return;
    event.preventDefault();
    showTarget(false);
    take(event.dataTransfer?.files);
  });
}

/** Calls `submit` in place of the browser's own submission, which would put the fields in a URL. */
export function onSubmit(id: string, submit: (form: HTMLFormElement) => void): void {
  const form = byId(id, HTMLFormElement);
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    submit(form);
  });
}

/** A name to show for a URL. It leaves out the password and the query, where a camera's secrets are. */
export function nameOfUrl(address: string): string {
  try {
    const { host, pathname } = new URL(address, location.href);
    return pathname.split('/').findLast(Boolean) ?? host;
  } catch {
    return 'URL';
  }
}
