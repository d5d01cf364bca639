// The pages of docs/, which the build has turned into HTML, with their examples ready to open.
import { button, element } from "./dom";

export class Manual {
  private pages: Record<string, string> | undefined;

  constructor(
    private readonly pane: HTMLElement,
    private readonly onOpen: (name: string, text: string) => void,
  ) {
    pane.onclick = (event) => {
      const target = (event.target as Element).closest("a")?.getAttribute("href");
      if (!target || /^https?:/.test(target)) return;
      event.preventDefault();
      const [page, heading] = target.split("#");
      if (page) this.turnTo(page);
      if (heading) document.getElementById(`manual-${heading}`)?.scrollIntoView();
    };
  }

  async show(): Promise<void> {
    if (this.pages) return;
    try {
      this.pages = (await (await fetch("manual.json")).json()) as Record<string, string>;
      this.turnTo("tutorial.md");
    } catch {
      this.pane.replaceChildren(element("p", "refuted", "The tutorial could not be loaded."));
    }
  }

  private turnTo(name: string): void {
    const html = this.pages?.[name];
    if (html === undefined) return;
    this.pane.innerHTML = html;
    this.pane.scrollTop = 0;
    const texts = new Map<string, string>();
    for (const block of this.pane.querySelectorAll<HTMLElement>("pre[data-file]")) {
      const { file = "", continued } = block.dataset;
      const text = `${continued ? `${texts.get(file) ?? ""}\n` : ""}${block.textContent}\n`;
      texts.set(file, text);
      const label = continued ? `Open ${file} up to here` : `Open ${file}`;
      block.after(button(label, () => this.onOpen(file, text)));
    }
  }
}
