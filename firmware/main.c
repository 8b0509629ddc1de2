/* Decides whether the outputs may move.
 *
 * A SET counts only if it carries the present permit, and every halt changes the permit. So nothing that was already
 * on its way, and no host that merely carries on, can start the limb again.
 */
#include <avr/interrupt.h>
#include <avr/sleep.h>
#include <avr/wdt.h>
#include <stddef.h>

#include "channels.h"
#include "leds.h"
#include "link.h"
#include "pins.h"
#include "sensors.h"

#define SLOTS_IN(ms) ((ms) * 1000UL / SLOT_US)
#define WATCHDOG_SLOTS SLOTS_IN(200)
#define NOISE_WINDOW_SLOTS SLOTS_IN(1000)
#define NOISE_FRAMES 3

static enum state state = UNCONFIGURED;
static uint8_t permit;
static bool button_open;
static uint8_t watchdog_slots_left;
static uint16_t noise_slots_left;
static uint8_t damaged_frames;

static void halt(enum state reason) {
    channels_halt();
    permit++;
    if (state != UNCONFIGURED) state = reason;
}

static void count_damage(void) {
    if (!noise_slots_left) {
        noise_slots_left = NOISE_WINDOW_SLOTS;
        damaged_frames = 0;
    }
    if (damaged_frames < NOISE_FRAMES) damaged_frames++;
    if (damaged_frames == NOISE_FRAMES && state == RUNNING) halt(HALTED_BY_NOISE);
}

static void configure(const struct request *request, uint8_t size) {
    halt(HALTED_BY_HOST);
    sensors_configure(NULL, 0);
    leds_stop();
    bool whole = size % sizeof(struct channel) == 0;
    bool accepted = whole && channels_configure(request->channels, size / sizeof(struct channel));
    state = accepted ? HALTED_BY_HOST : UNCONFIGURED;
}

static void sense(const struct request *request, uint8_t size) {
    halt(HALTED_BY_HOST);
    if (size % sizeof(struct sensor) || !sensors_configure(request->sensors, size / sizeof(struct sensor)))
        state = UNCONFIGURED;
}

static void set(const struct request *request, uint8_t size) {
    if (state == UNCONFIGURED || button_open || request->permit != permit) return;
    if (size != sizeof request->permit + channels_count() * sizeof *request->targets) return;
    for (uint8_t index = 0; index < channels_count(); index++) channel_aim(index, request->targets[index]);
    state = RUNNING;
    watchdog_slots_left = WATCHDOG_SLOTS;
}

/* Lamps and the like. They need no permit and outlast a halt, so a pin that moves a joint is never one of them. */
static void switch_pin(const struct request *request, uint8_t size) {
    if (state == UNCONFIGURED || size != sizeof request->pin + sizeof request->on) return;
    if (!pin_is_usable(request->pin) || channels_use_pin(request->pin)) return;
    pin_make_output(request->pin);
    pin_write(request->pin, request->on);
}

static void reply(uint8_t sequence) {
    struct status status = {{PROTOCOL_VERSION, STATUS, sequence}, state, permit, button_open, pins_high(), {0}};
    uint8_t count = 0;
    for (uint8_t index = 0; index < channels_count(); index++) status.levels[count++] = channel_level(index);
    for (uint8_t index = 0; index < sensors_count(); index++) status.levels[count++] = sensor_reading(index);
    link_send(&status, offsetof(struct status, levels) + count * sizeof *status.levels);
}

static void serve(const struct request *request, uint8_t payload_size) {
    if (request->header.version == PROTOCOL_VERSION) {
        if (request->header.type == CONFIGURE) configure(request, payload_size);
        if (request->header.type == SENSE) sense(request, payload_size);
        if (request->header.type == SET) set(request, payload_size);
        if (request->header.type == HALT) halt(HALTED_BY_HOST);
        if (request->header.type == SWITCH) switch_pin(request, payload_size);
        if (request->header.type == BLINK && state != UNCONFIGURED && !button_open)
            leds_blink(request->leds, payload_size / sizeof(struct led));
    }
    /* Only a SET keeps a running board going. A halted board's permit lapses when the line falls silent. */
    if (state != RUNNING) watchdog_slots_left = WATCHDOG_SLOTS;
    reply(request->header.sequence);
}

static void step(uint8_t slot) {
    if (stop_button_open() != button_open) {
        button_open = !button_open;
        halt(HALTED_BY_BUTTON);
    }
    if (watchdog_slots_left && !--watchdog_slots_left) halt(HALTED_BY_WATCHDOG);
    if (sensors_step(state == RUNNING)) {
        halt(HALTED_BY_OVERLOAD);
        sensors_back_off();
    }
    if (noise_slots_left) noise_slots_left--;
    leds_step();
    channels_step((slot + 1) % SLOT_COUNT);
    wdt_reset();
}

int main(void) {
    MCUSR = 0;
    wdt_enable(WDTO_60MS); /* Should this loop ever hang, the chip resets and lets go of its pins. */
    pins_start();
    link_start();
    sleep_enable();
    sei();

    for (uint8_t slot = 0;;) {
        if (slot != slots_begun()) step(++slot);

        const struct request *request;
        uint8_t size;
        enum reception reception = link_receive(&request, &size);
        if (reception == INTACT) serve(request, size - sizeof(struct header));
        if (reception == DAMAGED) count_damage();

        /* Work that arrives just after this check waits for the next interrupt, at most one slot. */
        if (slot == slots_begun() && !link_has_input()) sleep_cpu();
    }
}
