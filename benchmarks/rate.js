// Gives the frames a second that a clock's counter goes through, over five seconds.
async (counter) => {
  const changes = [];
  const watch = new MutationObserver(() => changes.push(performance.now()));
  watch.observe(counter, { childList: true, characterData: true, subtree: true });
  await new Promise((resolve) => setTimeout(resolve, 5000));
  watch.disconnect();
  return (1000 * (changes.length - 1)) / (changes.at(-1) - changes[0]);
};
