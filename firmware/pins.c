#include "pins.h"

#include <avr/interrupt.h>
#include <util/atomic.h>

#define STOP_PIN 2
#define LED_PIN 13
#define TICKS_PER_US (F_CPU / 8000000)
#define END_LAG_TICKS 5 /* What the interrupt that ends a pulse takes to get to its pin. */

struct pulse {
    volatile uint8_t *port;
    uint8_t mask;
    uint16_t ticks;
};

static volatile struct pulse pulses[SLOT_COUNT], current = {.port = &PORTB};
static volatile uint8_t slot_count;

static volatile uint8_t *port_of(uint8_t pin) { return pin < 8 ? &PORTD : pin < 14 ? &PORTB : &PORTC; }

static uint8_t mask_of(uint8_t pin) { return 1 << (pin < 8 ? pin : pin < 14 ? pin - 8 : pin - 14); }

ISR(TIMER1_COMPA_vect) {
    *current.port &= ~current.mask; /* A pulse that fills its slot ends here. */
    current = pulses[++slot_count % SLOT_COUNT];
    *current.port |= current.mask;
    OCR1B = TCNT1 + current.ticks; /* From now, since the serial line may have delayed the start. */
    TIFR1 = _BV(OCF1B);
}

ISR(TIMER1_COMPB_vect) { *current.port &= ~current.mask; }

void pins_start(void) {
    pin_write(STOP_PIN, true); /* The pull-up: a pressed button and a broken wire both read high. */
    for (uint8_t slot = 0; slot < SLOT_COUNT; slot++) pulse_set(slot, 0, 0);
    TCCR1B = _BV(WGM12) | _BV(CS11);
    OCR1A = SLOT_US * TICKS_PER_US - 1;
    TIMSK1 = _BV(OCIE1A) | _BV(OCIE1B);
}

bool stop_button_open(void) { return PIND & _BV(STOP_PIN); }

/* Pins 0 and 1 are the serial line, and the bootloader blinks the LED's pin at every reset. */
bool pin_is_usable(uint8_t pin) { return pin > STOP_PIN && pin < PIN_COUNT && pin != LED_PIN; }

void pin_make_output(uint8_t pin) {
    volatile uint8_t *direction = port_of(pin) - 1;
    *direction |= mask_of(pin);
}

void pin_write(uint8_t pin, bool high) {
    if (pin >= PIN_COUNT) return;
    volatile uint8_t *port = port_of(pin);
    uint8_t mask = mask_of(pin);
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { *port = high ? *port | mask : *port & ~mask; }
}

bool pin_is_high(uint8_t pin) { return *port_of(pin) & mask_of(pin); }

uint32_t pins_high(void) { return PORTD | (uint32_t)PORTB << 8 | (uint32_t)PORTC << 14; }

void pulse_set(uint8_t slot, uint8_t pin, uint16_t width_us) {
    struct pulse pulse = {&PORTB, 0, INT16_MAX};
    if (width_us) pulse = (struct pulse){port_of(pin), mask_of(pin), width_us * TICKS_PER_US - END_LAG_TICKS};
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { pulses[slot] = pulse; }
}

uint8_t slots_begun(void) { return slot_count; }
