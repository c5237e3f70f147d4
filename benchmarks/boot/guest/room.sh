#!/usr/bin/env bash
# The hardware of a practice room, made of the kernel's own virtual drivers.
set -euo pipefail
gadget=/sys/kernel/config/usb_gadget/piano

# Numbered 11 to 15, as on a Pi 5 with a recent kernel. The header's chip is the last, and the others have its lines too.
make_gpio_chips() {
    local number chip labels=([11]=gpio-brcmstb@107d508500 gpio-brcmstb@107d508520 gpio-brcmstb@107d517c00
        gpio-brcmstb@107d517c20 pinctrl-rp1)
    modprobe --all configfs gpio-sim
    mountpoint --quiet /sys/kernel/config || mount -t configfs none /sys/kernel/config
    for number in {0..15}; do
        chip=/sys/kernel/config/gpio-sim/chip$number
        mkdir -p "$chip/bank"
        echo 54 >"$chip/bank/num_lines"
        echo "${labels[number]:-placeholder$number}" >"$chip/bank/label"
        echo 1 >"$chip/live"
    done
    for number in {0..10}; do
        echo 0 >"/sys/kernel/config/gpio-sim/chip$number/live"
    done
}

make_usb_piano() {
    modprobe --all dummy_hcd libcomposite
    mkdir -p $gadget/{strings/0x409,configs/c.1,functions/midi.0}
    echo 0x1d6b >$gadget/idVendor
    echo 0x0104 >$gadget/idProduct
    echo "Stage Piano" >$gadget/strings/0x409/product
    echo 7 >$gadget/functions/midi.0/index
    ln -s $gadget/functions/midi.0 $gadget/configs/c.1
}

pull() { echo "pull-$2" >"$(echo /sys/devices/platform/gpio-sim.*/gpiochip15)/sim_gpio$1/pull"; }

stamp() {
    local pin
    for pin in "$@"; do pull "$pin" down; done
    sleep 0.25
    for pin in "$@"; do pull "$pin" up; done
    sleep 0.4
}

case $1 in
start)
    make_gpio_chips
    make_usb_piano
    modprobe --all snd-dummy snd-aloop uinput hci_vhci
    ;;
stamp) stamp "${@:2}" ;;
plug-interface) echo snd_aloop.0 >/sys/bus/platform/drivers/snd_aloop/bind ;;
unplug-interface) echo snd_aloop.0 >/sys/bus/platform/drivers/snd_aloop/unbind ;;
plug-piano) echo dummy_udc.0 >$gadget/UDC ;;
unplug-piano) echo >$gadget/UDC ;;
*) exit 2 ;;
esac
