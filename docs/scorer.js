// Sphinx's usual weights, and then a page's place: guides, the API, the front door, the rest.
var Scorer = {
  objNameMatch: 11,
  objPartialMatch: 6,
  objPrio: { 0: 15, 1: 5, 2: -5 },
  objPrioDefault: 0,
  title: 15,
  partialTitle: 7,
  term: 5,
  partialTerm: 2,
  score: ([page, , , , score]) => {
    const forUsers = /^(guides\/(?!contributing|notation|paper_map|bibliography)|api$|index$)/;
    const start = page === "guides/your_own_data" ? 1 : 0; // It wins a tie.
    return score + start + (forUsers.test(page) ? 200 : page.startsWith("analysis/") ? 100 : 0);
  },
};
