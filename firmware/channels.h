/* Servos, motors and valves, each kept within its limits and slew rate whatever the host asks for. */
#pragma once

#include <stdbool.h>

#include "protocol.h"

/* Call only while halted. A bad layout changes nothing and gives false. */
bool channels_configure(const struct channel *layout, uint8_t count);

uint8_t channels_count(void);
bool channels_use_pin(uint8_t pin);
int16_t channel_level(uint8_t index);
void channel_aim(uint8_t index, int16_t target);

/* Servos and single valves stay as they are. Motors stop, and valve pairs close. */
void channels_halt(void);

/* Sends a halted servo back past an earlier level, by at most 200 ms of its travel. No halt cuts that short. */
void channel_back_off(uint8_t index, int16_t level);

/* Call once in every slot, with the number of the slot that comes next. */
void channels_step(uint8_t next_slot);
