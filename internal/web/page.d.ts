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
type Failure = Error & { code?: string };

interface ButtonOptions { symbol?: string | false; kind?: string; about?: string; disabled?: boolean; key?: string }
/** Redraws a person and, given a title, shows each door's confirmation. */
type Changed = (title?: string, text?: string) => Promise<void>;
type Click = { currentTarget: HTMLElement };
type Loader = HTMLElement & { reload: () => Promise<void> };

interface DialogOptions<Result> {
  title: string; body: Child | ((signal: AbortSignal) => Child);
  action?: string; submit?: (signal: AbortSignal) => Promise<Result | false>; danger?: boolean; dismiss?: string;
  /** What is chosen in it is not worth asking about before it is dropped. */
  trivial?: boolean;
}

interface PagedListOptions<Operation extends keyof Lists> {
  operation: Operation; request: () => object; row: (item: Lists[Operation]) => Child; none: () => Child;
  /** Fetches what else the rows of these items need. */
  prepare?: (items: Lists[Operation][]) => Promise<unknown>;
}

/** Names the doors that have not confirmed being rid of some tags. */
type StillOpens = (tags: Tag[]) => string[];
