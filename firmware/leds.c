#include "leds.h"

#include "channels.h"
#include "pins.h"

#define LIFE_SLOTS (200000UL / SLOT_US)

static struct led leds[MAX_LEDS];
static uint16_t phases[MAX_LEDS];
static uint8_t led_count, slots_left;

void leds_stop(void) {
    while (led_count) pin_write(leds[--led_count].pin, false);
}

void leds_blink(const struct led *wanted, uint8_t count) {
    bool same = count == led_count;
    for (uint8_t index = 0; same && index < count; index++) same = wanted[index].pin == leds[index].pin;
    if (!same) leds_stop();
    if (count > MAX_LEDS) return;
    for (uint8_t index = 0; index < count; index++)
        if (!pin_is_usable(wanted[index].pin) || channels_use_pin(wanted[index].pin)) return;
    for (uint8_t index = 0; index < count; index++) {
        leds[index] = wanted[index];
        pin_make_output(leds[index].pin);
    }
    led_count = count;
    slots_left = LIFE_SLOTS;
}

void leds_step(void) {
    if (slots_left && !--slots_left) leds_stop();
    for (uint8_t index = 0; index < led_count; index++) {
        phases[index] += leds[index].step;
        pin_write(leds[index].pin, phases[index] >> 15);
    }
}
