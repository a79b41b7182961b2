/* For an app that has an appMain or a peer-to-peer callback of its own. Other apps need neither call. */
#pragma once

#include "radiolink.h"

#ifndef DMPC_P2P_PORT
#define DMPC_P2P_PORT 13
#endif

/* Starts the task that flies the mission, and registers dmpc_app_receive. Call it once, from appMain. */
void dmpc_app_init(void);

/* The firmware has one callback. If you register yours after dmpc_app_init, pass every packet on to this. */
void dmpc_app_receive(P2PPacket *packet);
