/* A turnstile: the smallest automaton that earns money. */
#include <stdio.h>

enum state { LOCKED, UNLOCKED };

static enum state step(enum state state, int event) {
  if (event == 'c') return UNLOCKED; /* a coin */
  if (event == 'p') return LOCKED;   /* a push */
  return state;
}

int main(void) {
  enum state state = LOCKED;
  for (int event; (event = getchar()) != EOF;) state = step(state, event);
  puts(state == LOCKED ? "locked" : "unlocked");
  return 0;
}
