// A scanner types wherever the focus is. With no box in focus, its code goes to the search box.
document.addEventListener("keydown", (event) => {
  const isTyping = /^\S$/u.test(event.key) && !event.ctrlKey && !event.metaKey;
  const isInBox = event.target.matches("input, select, textarea");
  if (isTyping && !isInBox) document.querySelector("[type=search]").focus();
});
