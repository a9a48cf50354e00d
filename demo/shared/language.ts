// English and Chinese. Markup is written in English, with the Chinese beside it: `data-zh` for an element's text,
// and `data-zh-title`, `data-zh-placeholder` or `data-zh-aria-label` for those attributes.
export type Language = 'en' | 'zh';
export type Phrase = Readonly<Record<Language, string>>;

const STORAGE_KEY = 'wavewall-language';
const ATTRIBUTES = ['title', 'placeholder', 'aria-label'];
const listeners: (() => void)[] = [];
let current: Language = /^zh\b/i.test(remembered() ?? navigator.language) ? 'zh' : 'en';

export const language = (): Language => current;

/** A phrase in the current language. */
export const say = (phrase: Phrase): string => phrase[current];

/** For text that a script writes, which the script must write again. */
export function onLanguageChange(listener: () => void): void {
  listeners.push(listener);
}

export function setLanguage(next: Language): void {
  current = next;
  try {
    localStorage.setItem(STORAGE_KEY, next);
  } catch {
    // With storage blocked, the choice lasts as long as the page.
  }
  translatePage();
  for (const listener of listeners) listener();
}

/** Gives an element text that follows the language from now on. */
export function setPhrase<Target extends Element>(element: Target, phrase: Phrase): Target {
  element.setAttribute('data-en', phrase.en);
  element.setAttribute('data-zh', phrase.zh);
  element.textContent = say(phrase);
  return element;
}

export function translatePage(): void {
  // The library's own text follows this attribute.
  document.documentElement.lang = current === 'zh' ? 'zh-CN' : 'en';
  for (const element of document.querySelectorAll('[data-zh]')) {
    if (!element.hasAttribute('data-en')) element.setAttribute('data-en', element.textContent ?? '');
    element.textContent = element.getAttribute(`data-${current}`);
  }
  for (const name of ATTRIBUTES) {
    for (const element of document.querySelectorAll(`[data-zh-${name}]`)) {
      const english = `data-en-${name}`;
      if (!element.hasAttribute(english)) element.setAttribute(english, element.getAttribute(name) ?? '');
      element.setAttribute(name, element.getAttribute(`data-${current}-${name}`) ?? '');
    }
  }
}

function remembered(): string | null {
  try {
    return localStorage.getItem(STORAGE_KEY);
  } catch {
    return null;
  }
}
