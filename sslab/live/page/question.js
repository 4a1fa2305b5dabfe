// A lab's questions: the student commits to an answer, and the lab then shows what happens.
//
// What has been answered stays in this browser, under "sslab-progress". Format 1 is
// {version: 1, chapters: {FILE NAME: {QUESTION ID: {right: true or false}}}}, of the first attempt.

import { button, make, marked, store, stored } from "./dom.js";
import { parseNumber, printNumber } from "./numbers.js";

const PROGRESS = "sslab-progress";

function progress() {
  const all = stored("localStorage", PROGRESS) ?? { version: 1 };
  const chapter = document.querySelector("[data-chapter]")?.dataset.chapter ?? "";
  const answers = all.version === 1 ? ((all.chapters ??= {})[chapter] ??= {}) : {};
  return { answers, save: () => store("localStorage", PROGRESS, all) };
}

/** The reply that speaks to a typed number. */
function replyTo(typed, { answer, within, replies }) {
  const [truth, ...slips] = replies, near = (value) => Math.abs(typed - value) <= within * (1 + 1e-9);
  if (near(answer)) return [true, `The answer is ${truth.label}. ${truth.reply}`];
  const away = (slip) => Math.abs(typed - slip.answer);
  const slip = slips.filter((other) => near(other.answer)).sort((a, b) => away(a) - away(b))[0]?.reply ?? "";
  const off = `${printNumber(typed)} is too ${typed > answer ? "high" : "low"}.`;
  return [false, `${off} ${slip} The answer is ${truth.label}. ${truth.reply}`];
}

export function askQuestions(box, link) {
  const { questions } = link.lab;
  let at = 0, open = true;
  box.hidden = !questions.length;
  if (box.hidden) return;

  function pose() {
    const question = questions[at], options = make("div", "", "sslab-options");
    const count = questions.length > 1 ? ` (${at + 1} of ${questions.length})` : "";
    const before = progress().answers[question.id] ? ' <span class="sslab-done">✓ answered before</span>' : "";
    open = true;
    if (question.within === null) {
      for (const { answer, label, reply } of question.replies) {
        const right = answer === question.answer;
        const said = right ? reply : `${reply} The answer is “${rightOne().label}”. ${rightOne().reply}`;
        options.append(Object.assign(button("", () => answered(right, said)), { innerHTML: label }));
      }
    } else {
      const input = Object.assign(make("input"), { type: "text", placeholder: "a number" });
      const hint = make("span");
      const commit = () => Number.isNaN(parseNumber(input.value))
        ? (hint.textContent = "Type a number, such as 0.5.")
        : answered(...replyTo(parseNumber(input.value), question));
      input.setAttribute("aria-label", "Your answer");
      input.onkeydown = (event) => {
        if (event.key !== "Enter") return;
        event.preventDefault(); // Or the same press would work the button that gets the focus next.
        commit();
      };
      options.append(input, button("Check", commit), hint);
    }
    delete box.dataset.outcome;
    box.replaceChildren(marked("p", `<b>Predict${count}.</b> ${question.text}${before}`), options);
  }

  const rightOne = () => questions[at].replies.find(({ answer }) => answer === questions[at].answer);

  function answered(right, said) {
    const { answers, save } = progress();
    answers[questions[at].id] ??= { right };
    save();
    dispatchEvent(new Event(PROGRESS));
    reveal(right ? "right" : "wrong", `<b>${right ? "Right." : "Not quite."}</b> ${said}`).focus({ preventScroll: true });
  }

  function reveal(outcome, html) {
    const reply = marked("p", `${html} `, "sslab-reply"), last = at + 1 === questions.length;
    const onward = button(last ? "Ask again" : "Next question", next, "sslab-link");
    open = false;
    box.dataset.outcome = outcome;
    reply.append(onward);
    box.lastChild.replaceWith(reply);
    link.act({ kind: "reveal", question: at });
    return onward;
  }

  function next() {
    at = (at + 1) % questions.length;
    link.act({ kind: "reset" });
    pose();
  }

  // The lecture view offers each turn of the page here first: to reveal, and then to ask the next.
  box.closest(".sslab-lab").addEventListener("sslab-advance", (event) => {
    if (open) reveal("shown", `<b>${rightOne().label.replace(/\.$/, "")}.</b> ${rightOne().reply}`);
    else if (at + 1 < questions.length) next();
    else return;
    event.preventDefault();
  });
  pose();
}
