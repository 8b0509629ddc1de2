/* LEDs that flicker, as SSVEP targets. They go dark unless the host keeps asking. */
#pragma once

#include "protocol.h"

/* Sets which LEDs flicker for the next 200 ms. A pin that moves a joint is never one of them. */
void leds_blink(const struct led *wanted, uint8_t count);

void leds_stop(void);

/* Call once in every slot. */
void leds_step(void);
