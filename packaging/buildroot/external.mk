include $(BR2_EXTERNAL_ANRD_PATH)/package/anrd/anrd.mk
