/* Optional current sensors, which tell when a joint presses too hard. */
#pragma once

#include <stdbool.h>

#include "protocol.h"

/* Call after channels_configure. A bad list leaves no sensors and gives false. */
bool sensors_configure(const struct sensor *list, uint8_t count);

uint8_t sensors_count(void);
int16_t sensor_reading(uint8_t index);

/* Call once in every slot. Gives true once a running joint has been over its limit for 100 ms. */
bool sensors_step(bool running);

/* Call after the halt. Each overloaded servo goes back past where it last drew under half its limit. */
void sensors_back_off(void);
