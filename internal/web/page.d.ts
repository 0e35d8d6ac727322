// Types that the page's modules share.

/** What an element can hold. Falsy values are left out. */
type Child = Node | string | number | boolean | null | undefined | Child[];
type Attributes = Record<string, string | number | boolean | null | undefined | ((event: any) => unknown)>;

/** The element that "tag.class.class" makes. */
type ElementOf<Name> = Name extends `${infer TagName}.${string}` ? ElementOf<TagName>
  : Name extends keyof HTMLElementTagNameMap ? HTMLElementTagNameMap[Name]
  : Name extends keyof SVGElementTagNameMap ? SVGElementTagNameMap[Name] : HTMLElement;

type Tone = 'good' | 'warn' | 'bad' | 'plain';
/** The parameters in a view's address. */
type Address = Record<string, string | undefined>;
type Action = () => unknown;
/** An error, with a code if the gateway refused. */
type Failure = Error & { code?: string; field?: string };
/** A failed response, or one door's part of it. Its result is what was done all the same. */
interface Refused { error?: string; message?: string; field?: string; text?: string; result?: unknown }

interface ButtonOptions { symbol?: string | false; kind?: string; about?: string; disabled?: boolean; key?: string }
/** Redraws a person and, given a title, shows each door's confirmation. The tags are those that were shut out. */
type Changed = (title?: string, text?: string, tags?: Tag[], impact?: Impact) => Promise<void>;
/** Where a door stands after a change. */
type Standing = [tone: Tone, symbol: string, words: string, action?: Child];
type Click = { currentTarget: HTMLElement };
type Loader = HTMLElement & { reload: () => Promise<void> };

interface DialogOptions<Result> {
  title: string; body: Child | ((signal: AbortSignal) => Child);
  action?: string; submit?: (signal: AbortSignal) => Promise<Result | false>; danger?: boolean; dismiss?: string;
  /** What is chosen in it is not worth asking about before it is dropped. */
  trivial?: boolean;
}

interface SaveOptions<Result> {
  /** Throws if the record is not what the keeper saw. */
  check?: Action;
  /** Says whether the form or button makes this impact plain. By default, only the lack of one is. */
  isPlain?: (impact: Impact) => boolean;
  /** A question that is put whatever the impact. */
  ask?: { title: string; text: string; action: string };
  /** The title over the gateway's note on a saved edit. */
  done?: string;
  /** Gives a warning that the impact can't, if there is one. */
  remark?: (notes: string) => Promise<string> | string | undefined;
  /** Shows the gateway's warning, and resolves to whether to force the edit. */
  force?: (warning: string) => Promise<boolean>;
  /** Sends the real request. */
  send?: (request: object) => Promise<Answer<Result>>;
}

interface RecordFormOptions<Values> {
  build: (values: Values) => { node: HTMLElement; read: () => Values };
  load: () => Promise<Values>; words: (values: Values) => Record<string, string>;
}

interface EditorOptions<Values> {
  placeholder: string; blank: Values; intro?: Child; validate?: (values: Values) => void;
  remark?: (changes: Partial<Values>, notes: string) => Promise<string> | string | undefined;
}

interface PagedListOptions<Operation extends keyof Lists> {
  operation: Operation; request: () => object; row: (item: Lists[Operation]) => Child; none: () => Child;
  /** Fetches what else the rows of these items need. */
  prepare?: (items: Lists[Operation][]) => Promise<unknown>;
}

/** Names the doors that have not confirmed being rid of some tags. */
interface StillOpens {
  (tags: Tag[]): string[];
  /** Names those that may still open for a tag which a person has lost there, even one that is removed. */
  revoked: (person: Person) => string[];
}
